package pfsck.scrub.history;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import pfsck.base.host.KernelErrors;
import pfsck.base.text.Json;
import pfsck.base.text.Numbers;
import pfsck.check.report.Report;
import pfsck.check.report.Verdict;
import pfsck.ext4.problem.Severity;

/**
 * The result of one scrub, repair or undo. Anyone may read it, so it names no file of the volume.
 * It stands alone: reading it needs no catalogue, so another version's codes do no harm.
 *
 * @param reason why it was inconclusive
 * @param inconclusiveInARow how many scrubs in a row, ending with this one, were inconclusive
 * @param notes what else was done or failed, such as arming a check at boot
 */
public record ScrubRecord(
    Identity identity,
    Instant started,
    Duration took,
    Verdict verdict,
    @Nullable String reason,
    @Nullable String nextStep,
    long inconclusiveInARow,
    List<Count> counts,
    List<String> notes,
    long inodesUsed,
    long bytesRead,
    Origin origin) {

  /** Raised only for a change that an older reader would misread; new fields need none. */
  static final int FORMAT = 1;

  private static final Duration LONGEST = Duration.ofDays(36_500);

  /** How often one problem was found. */
  public record Count(String code, Severity severity, long count) {}

  /** The record of a scrub that follows those of {@code past}. */
  public static ScrubRecord of(
      Identity identity,
      Instant started,
      Duration took,
      Report report,
      @Nullable String nextStep,
      List<String> notes,
      VolumeHistory past) {
    List<Count> counts = new ArrayList<>();
    report.counts().forEach((it, count) -> counts.add(new Count(it.code(), it.severity(), count)));
    counts.sort(Comparator.comparing(Count::severity).reversed().thenComparing(Count::code));
    return new ScrubRecord(
        identity,
        started.truncatedTo(ChronoUnit.MILLIS),
        took.truncatedTo(ChronoUnit.MILLIS),
        report.verdict(),
        report.reason(),
        nextStep,
        report.verdict() == Verdict.INCONCLUSIVE ? past.inconclusiveInARow() + 1 : 0,
        counts,
        notes,
        report.stats().inodesUsed(),
        report.stats().bytesRead(),
        Origin.scrub(null, null));
  }

  /** The same result, with what made it. */
  public ScrubRecord by(Origin maker) {
    return new ScrubRecord(
        identity,
        started,
        took,
        verdict,
        reason,
        nextStep,
        inconclusiveInARow,
        counts,
        notes,
        inodesUsed,
        bytesRead,
        maker);
  }

  /** This verdict again, as the record of an undo that has brought it back. */
  public ScrubRecord restoredBy(ScrubRecord undo) {
    return new ScrubRecord(
        undo.identity,
        undo.started,
        undo.took,
        verdict,
        reason,
        nextStep,
        0,
        counts,
        undo.notes,
        0,
        0,
        undo.origin);
  }

  static ScrubRecord from(Json json) throws IOException {
    requireKnownFormat(json);
    List<Count> counts = new ArrayList<>();
    for (Json count : json.list("counts", Json.class)) {
      Severity severity = labelled(count, "severity", Severity.values(), Severity::label);
      counts.add(new Count(count.text("code"), severity, count.number("count")));
    }
    Duration took = json.seconds("seconds");
    if (took.isNegative() || took.compareTo(LONGEST) > 0) {
      throw Json.wrong("seconds");
    }
    ScrubRecord record =
        new ScrubRecord(
            Identity.from(json),
            json.time("started"),
            took,
            labelled(json, "verdict", Verdict.values(), Verdict::label),
            json.textOrNull("reason"),
            json.textOrNull("next_step"),
            json.number("inconclusive_in_a_row"),
            counts,
            json.list("notes", String.class),
            json.number("inodes_used"),
            json.number("bytes_read"),
            Origin.from(json));
    if (record.verdict == Verdict.CLEAN
        && record.count(Severity.CORRUPT) + record.count(Severity.MINOR) != 0) {
      throw Json.wrong("verdict");
    }
    return record;
  }

  static void requireKnownFormat(Json json) throws IOException {
    long format = json.number("format");
    if (format != FORMAT) {
      throw new IOException("it has format " + format + ", which needs a newer pfsck");
    }
  }

  static <T> T labelled(Json json, String field, T[] values, Function<T, String> label)
      throws IOException {
    String text = json.text(field);
    for (T value : values) {
      if (label.apply(value).equals(text)) {
        return value;
      }
    }
    throw Json.wrong(field);
  }

  public Json toJson() {
    List<Json> tally = new ArrayList<>();
    for (Count count : counts) {
      tally.add(
          new Json()
              .put("code", count.code)
              .put("severity", count.severity.label())
              .put("count", count.count));
    }
    return identity
        .toJson()
        .put("started", started)
        .put("seconds", took)
        .put("verdict", verdict.label())
        .put("reason", reason)
        .put("next_step", nextStep)
        .put("inconclusive_in_a_row", inconclusiveInARow)
        .put("counts", tally)
        .put("notes", notes)
        .put("inodes_used", inodesUsed)
        .put("bytes_read", bytesRead)
        .putAll(origin.toJson());
  }

  public Instant finished() {
    return started.plus(took);
  }

  public boolean is(Origin.Kind kind) {
    return origin.kind() == kind;
  }

  /** How many of the kernel's errors came after this began. Without a mark it may be too many. */
  public long errorsSince(KernelErrors now) {
    ErrorMark mark = origin.kernelErrors();
    if (mark != null) {
      return mark.since(now);
    }
    return now.lastTime().isBefore(started.truncatedTo(ChronoUnit.SECONDS)) ? 0 : now.count();
  }

  public boolean isConclusive() {
    return verdict != Verdict.INCONCLUSIVE;
  }

  public boolean isDamage() {
    return verdict == Verdict.CORRUPT || verdict == Verdict.MINOR;
  }

  public long count(Severity severity) {
    long total = 0;
    for (Count count : counts) {
      total += count.severity == severity ? count.count : 0;
    }
    return total;
  }

  /** Such as {@code 2 corrupt findings and 1 minor finding}; empty if there was no damage. */
  public String damage() {
    List<String> parts = new ArrayList<>();
    for (Severity severity : List.of(Severity.CORRUPT, Severity.MINOR)) {
      if (count(severity) > 0) {
        parts.add(Numbers.counted(count(severity), severity.label() + " finding"));
      }
    }
    return String.join(" and ", parts);
  }
}
