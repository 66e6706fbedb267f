package pfsck.scrub.live;

import static pfsck.base.text.Numbers.counted;

import pfsck.base.text.Size;

/**
 * What a scrub without a snapshot has cost, over all its attempts.
 *
 * @param attempts 1, unless a doubt made it start again
 * @param checks how often the whole check ran
 * @param transactions how many it read from the journal
 * @param journalBytes how much it read from the journal
 * @param metadataBytes the most metadata that it kept a copy of, before compression
 * @param spoolBytes the most room that this copy and the logged blocks took
 * @param spoolFileBytes the part of {@code spoolBytes} that did not fit in memory
 */
public record JournalUse(
    int attempts,
    int checks,
    long transactions,
    long journalBytes,
    long metadataBytes,
    long spoolBytes,
    long spoolFileBytes) {
  static final JournalUse NONE = new JournalUse(0, 0, 0, 0, 0, 0, 0);
  static final JournalUse ATTEMPT = new JournalUse(1, 0, 0, 0, 0, 0, 0);
  static final JournalUse CHECK = new JournalUse(0, 1, 0, 0, 0, 0, 0);

  /** One line for {@code --stats}. */
  public String describe() {
    return counted(checks, "check")
        + (" in " + counted(attempts, "attempt"))
        + ("; followed " + counted(transactions, "transaction"))
        + (", reading " + Size.format(journalBytes) + " of the journal")
        + ("; the spool took " + Size.format(spoolBytes))
        + (" for " + Size.format(metadataBytes) + " of metadata");
  }

  JournalUse plus(JournalUse other) {
    return new JournalUse(
        attempts + other.attempts,
        checks + other.checks,
        transactions + other.transactions,
        journalBytes + other.journalBytes,
        Math.max(metadataBytes, other.metadataBytes),
        Math.max(spoolBytes, other.spoolBytes),
        Math.max(spoolFileBytes, other.spoolFileBytes));
  }
}
