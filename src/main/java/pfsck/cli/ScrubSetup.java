package pfsck.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import pfsck.base.host.Systemd;
import pfsck.check.report.Verdict;
import pfsck.scrub.HostScrub;
import pfsck.scrub.config.Config;
import pfsck.scrub.config.ConfigException;
import pfsck.scrub.history.History;
import pfsck.scrub.run.Outcome;
import pfsck.scrub.run.ScrubListener;
import pfsck.scrub.volume.ScrubLog;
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

  @Option(
      names = "--state-dir",
      paramLabel = "DIR",
      description = "Keep the records and the spool in DIR instead of /var/lib/pfsck.")
  @Nullable Path stateDirectory;

  @Mixin ConfigOption file;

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
  HostScrub.Host begin(CommandLine command) throws IOException {
    Config config;
    try {
      config = file.load();
    } catch (ConfigException e) {
      throw new ParameterException(command, e.getMessage(), e);
    }
    if (Systemd.isJournal(1)) {
      journal = new JournaldWriter(command.getOut(), ScrubLog.Level.INFO);
      command.setOut(new PrintWriter(journal, true));
    }
    return new HostScrub.Host(
        config,
        stateDirectory == null ? StateOptions.hostHistory() : new History(stateDirectory, null),
        stateDirectory == null ? StateOptions.STATE_DIRECTORY : stateDirectory,
        StateOptions.RUN_DIRECTORY,
        queueNotifications ? NotifyCommand.OUTBOX : null,
        journal != null || quiet);
  }

  /** The printer, as it must be called for the output that {@link #begin} found. */
  ScrubListener report(ScrubPrinter printer) {
    return journal == null ? printer : prioritised(printer, journal);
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
