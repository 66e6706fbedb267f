package pfsck.scrub.status;

import static pfsck.scrub.status.Wording.printable;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.AccessDeniedException;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import pfsck.base.text.Json;
import pfsck.base.text.Numbers;
import pfsck.ext4.problem.Severity;
import pfsck.scrub.config.VolumePattern;
import pfsck.scrub.history.History;
import pfsck.scrub.history.Origin;
import pfsck.scrub.history.RecordFile;
import pfsck.scrub.history.ScrubRecord;

/**
 * Past scrubs, repairs and undos with their findings, oldest first, so that the newest ends up
 * above the prompt.
 */
public final class HistoryListing {
  private static final int BRIEFLY = 10;
  private static final int SEVERITY_WIDTH = 9;

  private final List<RecordFile> entries = new ArrayList<>();
  private final List<String> failures = new ArrayList<>();
  private boolean withheld;

  /** Lists the newest {@code limit} of these entries. */
  HistoryListing(List<RecordFile> all, int limit) {
    for (RecordFile entry : all) {
      if (entry.record() == null) {
        failures.add(entry.complaint());
      } else {
        entries.add(entry);
      }
    }
    entries.sort(
        Comparator.comparing((RecordFile it) -> record(it).started())
            .thenComparing(RecordFile::sequence));
    entries.subList(0, Math.max(0, entries.size() - limit)).clear();
  }

  /** Lists the newest {@code limit} records of the named volumes, or of all if none is named. */
  public static HistoryListing of(History.Contents history, List<VolumePattern> targets, int limit)
      throws IOException {
    HistorySelection selection = HistorySelection.of(history, targets);
    HistoryListing listing = new HistoryListing(selection.entries(), limit);
    for (VolumePattern name : selection.unknown()) {
      listing.failures.add("no ext file system is, or was, called " + name);
    }
    return listing;
  }

  /** What could not be read; complete once the listing is written. */
  public List<String> failures() {
    return failures;
  }

  /** One object a line. */
  public void writeJson(PrintWriter out) {
    for (RecordFile entry : entries) {
      Json json = new Json().put("schema", JsonStatus.SCHEMA).putAll(record(entry).toJson());
      out.println(json.put("findings", findings(entry)));
    }
  }

  /** A table; {@code verbose} lists every recorded finding, and the notes among them. */
  public void writeText(PrintWriter out, boolean verbose, ZoneId zone) throws IOException {
    if (entries.isEmpty()) {
      out.println("No scrub is recorded.");
      return;
    }
    DateTimeFormatter time =
        DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm:ss", Locale.ROOT).withZone(zone);
    List<List<String>> rows = new ArrayList<>();
    rows.add(List.of("STARTED", "VOLUME", "MOUNTED ON", "VERDICT", "TOOK", "METHOD", "FINDINGS"));
    for (RecordFile entry : entries) {
      ScrubRecord record = record(entry);
      rows.add(
          List.of(
              time.format(record.started()),
              printable(record.identity().volume()),
              printable(Objects.requireNonNullElse(record.identity().mountPoint(), "-")),
              record.verdict().label(),
              Wording.took(record.took()),
              method(record),
              tally(record)));
    }
    List<String> lines = Wording.table(rows);
    out.println(lines.get(0));
    for (int i = 0; i < entries.size(); i++) {
      out.println(lines.get(i + 1));
      details(entries.get(i), verbose).forEach(line -> out.println("  " + line));
    }
    if (withheld) {
      out.println("Findings name files, so only root sees them in full.");
    }
  }

  private static String method(ScrubRecord record) {
    return record.is(Origin.Kind.SCRUB)
        ? printable(Objects.requireNonNullElse(record.origin().method(), "-"))
        : record.origin().kind().label();
  }

  private static String tally(ScrubRecord record) {
    List<String> parts = new ArrayList<>();
    for (Severity severity : List.of(Severity.CORRUPT, Severity.MINOR, Severity.NOTE)) {
      long count = record.count(severity);
      if (count > 0) {
        parts.add(
            severity == Severity.NOTE
                ? Numbers.counted(count, "note")
                : Numbers.grouped(count) + " " + severity.label());
      }
    }
    return parts.isEmpty() ? "-" : String.join(", ", parts);
  }

  private List<String> details(RecordFile entry, boolean verbose) throws IOException {
    ScrubRecord record = record(entry);
    List<String> lines = new ArrayList<>();
    if (record.reason() != null) {
      lines.add(printable(record.reason()));
    }
    if (verbose || record.isDamage()) {
      List<Json> findings = Objects.requireNonNullElse(findings(entry), List.of());
      int room = verbose ? Integer.MAX_VALUE : BRIEFLY;
      // The counts come gravest first.
      for (ScrubRecord.Count count : record.counts()) {
        String label =
            Numbers.padRight(count.severity().label(), SEVERITY_WIDTH) + printable(count.code());
        long listed = 0;
        for (Json finding : findings) {
          if (room > 0 && finding.text("code").equals(count.code())) {
            // Its names were escaped when it was recorded.
            lines.add(label + ": " + finding.text("message").replaceAll("\\p{Cc}", " "));
            listed++;
            room--;
          }
        }
        if (listed < count.count()) {
          lines.add(label + ": " + Numbers.grouped(count.count() - listed) + " not listed");
        }
      }
    }
    if (record.is(Origin.Kind.REPAIR)) {
      lines.add("The repair fixed " + Numbers.counted(record.origin().fixed(), "finding") + ".");
    }
    record.notes().forEach(note -> lines.add(printable(note)));
    return lines;
  }

  /** Null if they cannot be read. */
  private @Nullable List<Json> findings(RecordFile entry) {
    try {
      return record(entry).counts().isEmpty() ? List.of() : History.findings(entry);
    } catch (IOException e) {
      if (e.getCause() instanceof AccessDeniedException) {
        withheld = true;
      } else {
        failures.add(String.valueOf(e.getMessage()));
      }
      return null;
    }
  }

  private static ScrubRecord record(RecordFile entry) {
    return Objects.requireNonNull(entry.record());
  }
}
