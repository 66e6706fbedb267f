package pfsck.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;
import pfsck.base.host.Systemd;
import pfsck.base.host.UnitPriority;
import pfsck.check.report.Verdict;
import pfsck.scrub.ProgressPublisher;
import pfsck.scrub.ScrubRecorder;
import pfsck.scrub.config.Config;
import pfsck.scrub.config.ConfigException;
import pfsck.scrub.config.Key;
import pfsck.scrub.run.Outcome;
import pfsck.scrub.run.ScrubListener;
import pfsck.scrub.status.KnownVolume;
import pfsck.scrub.volume.ScrubLog;
import pfsck.scrub.volume.ScrubSettings;
import pfsck.scrub.volume.Volume;
import picocli.CommandLine;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;

/** Joins {@code pfsck scrub} to what the host has configured. It is a mixin of that command. */
@SuppressWarnings("NullAway.Init")
final class ScrubSetup {
  @Option(
      names = {"-q", "--quiet"},
      description = "Print only trouble, so that cron mails nothing else.")
  boolean quiet;

  @Option(
      names = "--queue-notifications",
      description = "Leave notifications for pfsck notify to send, as a sandboxed unit must.")
  boolean queueNotifications;

  @Mixin ConfigOption file;

  private Config config = Config.EMPTY;
  private @Nullable JournaldWriter journal;

  /** Where log lines go. */
  static ScrubLog log(PrintWriter err) {
    if (!Systemd.isJournal(2)) {
      return (level, line) -> Failures.say(err, line);
    }
    return (level, line) -> {
      PrintWriter entry = new PrintWriter(new JournaldWriter(err, level), true);
      entry.println(line.replaceAll("\\p{Cc}", " "));
    };
  }

  /** Called once, before any volume is looked at and before the command's output is fetched. */
  void begin(CommandLine command, ScrubLog log) throws IOException {
    try {
      config = file.load();
    } catch (ConfigException e) {
      throw new ParameterException(command, e.getMessage(), e);
    }
    if (Systemd.isJournal(1)) {
      journal = new JournaldWriter(command.getOut(), ScrubLog.Level.INFO);
      command.setOut(new PrintWriter(journal, true));
    }
    String obstacle = UnitPriority.obstacle();
    if (obstacle != null) {
      log.warning(obstacle);
    }
    // The JVM opens a jar when it first looks in it, and keeps it open. An upgrade may replace or
    // remove the jars in mid-scrub, so look in all of them now.
    Collections.list(ClassLoader.getSystemResources("META-INF/MANIFEST.MF")).clear();
  }

  boolean includesUnmounted() {
    return config.is(Key.INCLUDE_UNMOUNTED);
  }

  /** A volume's settings, before the flags are applied. */
  ScrubSettings settings(Volume volume) {
    Config own = config.forVolume(KnownVolume.of(volume).names());
    ScrubSettings base = ScrubSettings.DEFAULT;
    int giveUp = own.get(Key.THIN_GIVE_UP_PERCENT).orElse(base.thinGiveUpPercent());
    return new ScrubSettings(
        own.is(Key.EXCLUDE),
        own.get(Key.THREADS).orElse(base.threads()),
        own.get(Key.MODE).orElse(base.mode()),
        own.get(Key.MAX_READ_RATE).orElse(base.maxReadRate()),
        own.get(Key.SNAPSHOT_SIZE).orElse(base.snapshotSize()),
        own.get(Key.MAX_SNAPSHOT_SIZE).orElse(base.maxSnapshotSize()),
        own.get(Key.MAX_DURATION).orElse(base.maxDuration()),
        own.is(Key.TRIM),
        own.is(Key.MEDIA),
        Math.min(giveUp, own.get(Key.THIN_REFUSE_PERCENT).orElse(base.thinRefusePercent())),
        giveUp);
  }

  /** All who follow the scrubs, in order. A dry run is only printed. */
  List<ScrubListener> listeners(ScrubPrinter printer, boolean dryRun) {
    ScrubLog log = printer.log();
    ScrubListener report = journal == null ? printer : prioritised(printer, journal);
    if (dryRun) {
      return List.of(report);
    }
    // The record comes before the report, which a full pipe could hold up.
    return List.of(
        new ScrubRecorder(StateOptions.hostHistory(), config, queueNotifications, log),
        new ProgressPublisher(log),
        report);
  }

  /** Gives each volume's report the priority of its verdict. */
  private static ScrubListener prioritised(ScrubPrinter printer, JournaldWriter journal) {
    return new ScrubListener() {
      @Override
      public void finished(Outcome outcome) {
        boolean corrupt = outcome.report().verdict() == Verdict.CORRUPT;
        boolean fine = printer.status(outcome) == ExitStatus.OK;
        journal.at(
            corrupt ? ScrubLog.Level.ERROR : fine ? ScrubLog.Level.INFO : ScrubLog.Level.WARNING);
        printer.finished(outcome);
        journal.at(ScrubLog.Level.INFO);
      }
    };
  }
}
