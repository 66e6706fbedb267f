package pfsck.ext4.journal;

import static pfsck.ext4.journal.JournalSuperblock.MIN_BLOCKS;
import static pfsck.ext4.problem.Finding.NONE;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_CHECKSUM_WRONG;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_FIELD_WRONG;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_HEADER_WRONG;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_OLD_HEADER_NOT_BLANK;

import java.util.Locale;
import java.util.stream.Stream;
import pfsck.ext4.journal.JournalSuperblock.Field;
import pfsck.ext4.journal.JournalSuperblock.Option;
import pfsck.ext4.problem.CannotCheckException;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Findings;
import pfsck.ext4.problem.Name;

/** The rules that a journal's superblock must meet before anything is read by it. */
public record HeaderRules(
    JournalSuperblock header, JournalArea area, boolean needsRecovery, Findings findings) {
  /** Whether the journal can be used; if not, a finding says why. */
  public boolean hold() throws CannotCheckException {
    long type = header.get(Field.TYPE);
    boolean old = type == JournalSuperblock.VERSION_1;
    if (!header.hasMagic() || !(old || type == JournalSuperblock.VERSION_2)) {
      findings.add(JOURNAL_HEADER_WRONG, header.get(Field.MAGIC), type);
      return false;
    }
    if (header.hasBlockChecksums() && header.get(Field.CHECKSUM) != header.computeChecksum()) {
      findings.add(JOURNAL_CHECKSUM_WRONG, header.get(Field.CHECKSUM), header.computeChecksum());
      return false;
    }
    refuseUnknown(Field.INCOMPAT);
    refuseUnknown(Field.RO_COMPAT);
    if (old
        && Stream.of(Field.COMPAT, Field.INCOMPAT, Field.RO_COMPAT, Field.USERS)
            .anyMatch(field -> header.get(field) != 0)) {
      findings.add(JOURNAL_OLD_HEADER_NOT_BLANK);
    }
    return (old || optionsHold()) && sizesHold();
  }

  private boolean optionsHold() throws CannotCheckException {
    if (area.header() != 0 && header.get(Field.USERS) > 1) {
      throw new CannotCheckException(
          "the external journal serves several file systems, which Linux does not support;"
              + " give each its own with tune2fs -J");
    }
    int kinds = count(Option.CHECKSUM_V1) + count(Option.CHECKSUM_V2) + count(Option.CHECKSUM_V3);
    int crc = JournalSuperblock.CRC32C;
    return within("kinds of checksum", kinds, 0, 1)
        && (!header.hasBlockChecksums()
            || within("checksum type", header.checksumType(), crc, crc));
  }

  private boolean sizesHold() {
    long length = header.get(Field.LENGTH);

    long start = header.get(Field.START);
    boolean pending = start != 0 && needsRecovery;
    long fast = header.fastCommitBlocks();
    long end = (header.hasRoom(area) ? length : area.length()) - fast;
    return within("block size", header.get(Field.BLOCK_SIZE), area.blockSize(), area.blockSize())
        && within("length", length, fast == 0 ? 0 : MIN_BLOCKS + fast, area.length())
        && (pending
            ? within("start", start, area.header() + 1, end - 1)
            // The kernel scans even a log that it is about to discard.
            : within("start", start, 0, end + fast - 1));
  }

  private int count(Option option) {
    return header.has(option) ? 1 : 0;
  }

  private boolean within(String field, long value, long min, long max) {
    if (value < min || value > max) {
      Finding finding = Finding.of(JOURNAL_FIELD_WRONG, NONE, NONE, NONE, value, min, max);
      findings.add(finding.named(Name.of(field)));
    }
    return value >= min && value <= max;
  }

  private void refuseUnknown(Field word) throws CannotCheckException {
    if (header.unknown(word) != 0) {
      throw new CannotCheckException(
          "the journal has a feature that this version does not know ("
              + word.name().toLowerCase(Locale.ROOT)
              + " 0x"
              + Long.toHexString(header.unknown(word))
              + "); use a newer pfsck or e2fsck");
    }
  }
}
