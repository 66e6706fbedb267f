package pfsck.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.host.ThisMachine;
import pfsck.base.io.Device;
import pfsck.base.scheduler.Mode;
import pfsck.base.scheduler.Schedule;
import pfsck.check.CheckResult;
import pfsck.check.Checker;
import pfsck.check.OfflineCheck;
import pfsck.check.report.JsonReport;
import pfsck.check.report.Report;
import pfsck.check.report.StatsReport;
import pfsck.check.report.TextReport;
import pfsck.check.state.CheckOptions;
import pfsck.cli.e2fsck.E2fsckFlags;
import pfsck.cli.e2fsck.Statistics;
import pfsck.ext4.disk.Location;
import pfsck.ext4.problem.Name;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code pfsck check}. */
@Command(
    name = "check",
    description = "Check an image or an unmounted device. Nothing is ever written to it.",
    exitCodeListHeading = "%nExit status:%n",
    exitCodeList = {
      "0:Clean, or notes only.",
      "4:Damage was found.",
      "8:Could not check: an I/O error, not ext2/3/4, an unsupported feature, or past a limit.",
      "16:Wrong usage.",
      "32:Cancelled."
    })
@SuppressWarnings("NullAway.Init")
final class CheckCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Parameters(paramLabel = "IMAGE|DEVICE", description = PartitionOption.NAMES)
  String target;

  @Mixin OpeningOptions opening = new OpeningOptions();

  @Option(names = "--media", description = "Also read all file data, to find unreadable blocks.")
  boolean media;

  @Mixin EngineOptions engine = new EngineOptions();

  /** Null in a {@link #plain} command, which must not load it. */
  @Mixin @Nullable E2fsckFlags flags;

  @Option(
      names = {"-f", "-n"},
      description = "Change nothing: a check is always forced and read-only.")
  boolean habitual;

  @Option(
      names = {"-p", "-a", "-y"},
      hidden = true)
  boolean fixes;

  private @Nullable CheckResult result;

  /**
   * The command for {@code check [--json] PATH}, or null for any other arguments. These forms are
   * most runs, and picocli would take longer to read them than a small image takes to check.
   */
  static @Nullable CheckCommand plain(String... args) {
    if (args.length < 2 || !args[0].equals("check")) {
      return null;
    }
    List<String> rest = new ArrayList<>(Arrays.asList(args).subList(1, args.length));
    CheckCommand command = new CheckCommand();
    command.engine.json = rest.remove("--json");
    if (rest.size() != 1 || rest.get(0).startsWith("-")) {
      return null;
    }
    command.target = rest.get(0);
    return command;
  }

  @Override
  public Integer call() throws IOException {
    opening.requireSensible(spec.commandLine());
    CommandLine line = spec.commandLine();
    if (flags != null) {
      flags.requireSupported(line);
      if (fixes || flags.compact || flags.discards() || flags.journalOnly()) {
        throw new ParameterException(
            line, "check never writes; give -p, -y, -D, journal_only and discard to pfsck repair");
      }
    }
    return run(engine.schedule(line, Mode.SCHED, null), line.getOut(), line.getErr());
  }

  /** Runs a {@link #plain} command. */
  int run(PrintWriter out, PrintWriter err) throws IOException {
    return run(ThisMachine.run(Schedule.of(EngineOptions.usableCpus()), err), out, err);
  }

  @SuppressWarnings("try")
  private int run(Schedule schedule, PrintWriter out, PrintWriter err) throws IOException {
    Cancellation cancellation = new Cancellation();
    try (Interruption unused = Interruption.cancels(cancellation)) {
      Statistics statistics = flags == null ? null : new Statistics(flags, engine.json ? err : out);
      Report report = check(schedule, cancellation, err);
      print(report, out, err);
      if (statistics != null) {
        statistics.write(result);
      }
      return switch (report.verdict()) {
        case CLEAN -> ExitStatus.OK;
        case MINOR, CORRUPT -> ExitStatus.DAMAGE;
        case INCONCLUSIVE -> cancellation.isCancelled() ? ExitStatus.CANCELLED : ExitStatus.FAILED;
      };
    }
  }

  private Report check(Schedule schedule, Cancellation cancellation, PrintWriter err) {
    CheckOptions options =
        CheckOptions.of(schedule)
            .withMedia(media)
            .withDisk(engine.disk.kind)
            .withSuperblock(opening.superblock, opening.blockSize);
    try {
      Location location = opening.partition.locate(target);
      // The report names the device that a tag or a mount point led to.
      target = location.toString();
      CheckWatcher watcher =
          flags == null || flags.progress == null
              ? null
              : new CheckWatcher(err, subject(), flags.progress, null);
      return new OfflineCheck(location, opening.journal(), options, engine.maxReadRate)
          .run((checker, device) -> watched(checker, device, watcher, err), cancellation);
    } catch (IOException e) {
      return Report.notChecked(String.valueOf(e.getMessage()));
    }
  }

  @SuppressWarnings("try")
  private Report watched(
      Checker checker, Device device, @Nullable CheckWatcher watcher, PrintWriter err) {
    try (ProgressBar bar =
            watcher == null ? ProgressBar.start(err, subject(), checker::progress) : null;
        CheckWatcher.Showing lines = watcher == null ? null : watcher.watch(checker)) {
      Report report = checker.check(device);
      result = checker.result();
      return report;
    }
  }

  private void print(Report report, PrintWriter out, PrintWriter err) throws IOException {
    if (engine.json) {
      JsonReport.write(out, report, Map.of("target", subject()), engine.stats);
    } else if (report.reason() == null || !report.findings().isEmpty()) {
      TextReport.write(out, subject(), report, null);
    }
    if (engine.stats && !engine.json) {
      StatsReport.write(out, report.stats());
    }
    if (out.checkError() && !outputIsPipe()) {
      throw new IOException("could not write the report to standard output");
    }
    if (report.reason() != null) {
      Failures.say(err, report.reason());
    }
  }

  /** A reader such as head(1) may leave early, which is no failure of ours. */
  private static boolean outputIsPipe() throws IOException {
    Path link = Path.of("/proc/self/fd/1");
    return Files.isSymbolicLink(link)
        && Files.readSymbolicLink(link).toString().startsWith("pipe:");
  }

  private String subject() {
    return Name.of(target).toString();
  }
}
