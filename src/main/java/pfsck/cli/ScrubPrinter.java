package pfsck.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.DoubleSupplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import pfsck.base.host.BlockDevice;
import pfsck.check.report.JsonReport;
import pfsck.check.report.StatsReport;
import pfsck.scrub.OutcomeText;
import pfsck.scrub.live.JournalUse;
import pfsck.scrub.run.Advice;
import pfsck.scrub.run.Outcome;
import pfsck.scrub.run.Outcome.Kind;
import pfsck.scrub.run.ScrubListener;
import pfsck.scrub.source.SnapshotUse;
import pfsck.scrub.volume.ScrubLog;
import pfsck.scrub.volume.Volume;

/** Prints each volume's outcome as it comes, and keeps the command's exit status. */
final class ScrubPrinter implements ScrubListener {
  private static final int CORRUPT = 6;

  /** Of several statuses, the last in this list is the command's. */
  private static final List<Integer> PRECEDENCE =
      List.of(ExitStatus.OK, ExitStatus.FAILED, ExitStatus.DAMAGE, CORRUPT, ExitStatus.CANCELLED);

  private final PrintWriter out;
  private final PrintWriter err;
  private final ScrubLog log;
  private final EngineOptions options;
  private final boolean all;
  private final boolean quiet;
  private final List<Outcome> notCovered = new ArrayList<>();
  private boolean anyCovered;
  private @Nullable ProgressBar bar;
  private @Nullable Runnable showBar;
  private int status = ExitStatus.OK;

  ScrubPrinter(
      PrintWriter out,
      PrintWriter err,
      ScrubLog log,
      EngineOptions options,
      boolean all,
      boolean quiet) {
    this.out = out;
    this.err = err;
    this.log = log;
    this.options = options;
    this.all = all;
    this.quiet = quiet;
  }

  /** The log, for use while a progress bar may be on the terminal. */
  ScrubLog log() {
    return (level, line) -> {
      if (level == ScrubLog.Level.INFO && quiet) {
        return;
      }
      hideBar();
      log.say(level, line);
      if (showBar != null) {
        showBar.run();
      }
    };
  }

  @Override
  public void started(Volume volume, DoubleSupplier progress) {
    if (!quiet) {
      showBar = () -> bar = ProgressBar.start(err, volume.label(), progress);
      showBar.run();
    }
  }

  private void hideBar() {
    if (bar != null) {
      bar.close();
      bar = null;
    }
  }

  @Override
  public void finished(Outcome outcome) {
    hideBar();
    showBar = null;
    int own = status(outcome);
    worsen(own);
    boolean listedLast = all && outcome.kind() == Kind.NOT_COVERED;
    anyCovered |= !listedLast;
    if (listedLast) {
      notCovered.add(outcome);
    }
    if (quiet && own == ExitStatus.OK) {
      return;
    }
    if (options.json) {
      printJson(outcome);
    }
    if (!all && own != ExitStatus.OK && outcome.view() == null) {
      log.error(OutcomeText.line(outcome));
    } else if (!options.json && !listedLast) {
      printText(outcome);
    }
  }

  /** Ends the output, and returns the exit status. */
  int finish() {
    if (all && !quiet) {
      if (!anyCovered) {
        if (options.json) {
          log.info(nothingToScrub());
        } else {
          out.println(nothingToScrub());
        }
      } else if (!options.json) {
        notCovered.forEach(outcome -> out.println(OutcomeText.line(outcome)));
      }
    }
    if (out.checkError()) {
      log.error("could not write the report to standard output");
      worsen(ExitStatus.FAILED);
    }
    return status;
  }

  /** The exit status that this outcome alone would give. Anything but 0 is trouble. */
  int status(Outcome outcome) {
    return switch (outcome.kind()) {
      case CANCELLED -> ExitStatus.CANCELLED;
      case PLANNED, EXCLUDED -> ExitStatus.OK;
      case NOT_COVERED -> all ? ExitStatus.OK : ExitStatus.FAILED;
      case BUSY, WOULD_FAIL, BAD_TARGET -> ExitStatus.FAILED;
      case SCRUBBED ->
          switch (outcome.report().verdict()) {
            case CLEAN -> outcome.snapshotLeft() ? ExitStatus.FAILED : ExitStatus.OK;
            case MINOR -> ExitStatus.DAMAGE;
            case CORRUPT -> CORRUPT;
            case INCONCLUSIVE -> ExitStatus.FAILED;
          };
    };
  }

  void worsen(int other) {
    status = PRECEDENCE.indexOf(other) > PRECEDENCE.indexOf(status) ? other : status;
  }

  private String nothingToScrub() {
    Map<String, List<String>> byReason = new LinkedHashMap<>();
    for (Outcome outcome : notCovered) {
      byReason
          .computeIfAbsent(String.valueOf(outcome.report().reason()), unused -> new ArrayList<>())
          .add(outcome.volume().label());
    }
    return "nothing to scrub: "
        + (byReason.isEmpty()
            ? "no ext2, ext3 or ext4 file system is mounted"
            : "no file system can be scrubbed")
        + byReason.entrySet().stream()
            .map(
                group ->
                    ". Not covered: " + String.join(", ", group.getValue()) + ": " + group.getKey())
            .collect(Collectors.joining());
  }

  private void printText(Outcome outcome) {
    OutcomeText.write(out, outcome);
    if (options.stats && outcome.report().reason() == null) {
      StatsReport.write(out, outcome.report().stats());
      JournalUse journal = journalOf(outcome);
      if (journal != null) {
        out.println(journal.describe());
      }
    }
  }

  private static @Nullable JournalUse journalOf(Outcome outcome) {
    Outcome.View view = outcome.view();
    return view == null ? null : view.journal();
  }

  private void printJson(Outcome outcome) {
    Volume volume = outcome.volume();
    BlockDevice device = volume.device();
    Outcome.View view = outcome.view();
    SnapshotUse snapshot = view == null ? null : view.snapshot();
    JournalUse journal = journalOf(outcome);
    Map<String, @Nullable Object> fields = new HashMap<>();
    fields.put("target", volume.name());
    fields.put("outcome", outcome.kind().label());
    fields.put("method", outcome.method());
    fields.put("device", device == null ? null : device.path().toString());
    fields.put("uuid", volume.uuid());
    fields.put("mount_points", volume.mountPoints());
    fields.put("boot_check", outcome.bootCheck().label());
    fields.put("notes", outcome.notes());
    fields.put("commands", Advice.commands(outcome));
    if (snapshot != null) {
      fields.put(
          "snapshot",
          new TreeMap<>(
              Map.of(
                  "name", snapshot.name(),
                  "thin", snapshot.thin(),
                  "size_bytes", snapshot.size(),
                  "used_bytes", snapshot.used(),
                  "limit_bytes", snapshot.limit(),
                  "left_behind", snapshot.left())));
    }
    if (journal != null) {
      fields.put(
          "journal",
          new TreeMap<>(
              Map.of(
                  "attempts", journal.attempts(),
                  "checks", journal.checks(),
                  "transactions", journal.transactions(),
                  "bytes_read", journal.journalBytes(),
                  "metadata_bytes", journal.metadataBytes(),
                  "spool_bytes", journal.spoolBytes(),
                  "spool_file_bytes", journal.spoolFileBytes())));
    }
    try {
      JsonReport.write(out, outcome.report(), fields, options.stats);
    } catch (IOException e) {
      log.error("could not write the report: " + e.getMessage());
      worsen(ExitStatus.FAILED);
    }
  }
}
