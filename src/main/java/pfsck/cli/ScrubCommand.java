package pfsck.cli;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.scheduler.Schedule;
import pfsck.base.text.Durations;
import pfsck.base.text.Size;
import pfsck.scrub.HostScrub;
import pfsck.scrub.ScrubRequest;
import pfsck.scrub.volume.Method;
import pfsck.scrub.volume.ScrubLog;
import pfsck.scrub.volume.ScrubSettings;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code pfsck scrub}. */
@Command(
    name = "scrub",
    description = "Check file systems while they stay mounted, on idle CPU time. Needs root.",
    exitCodeListHeading = "%nExit status (of several volumes: 6 before 4 before 8):%n",
    exitCodeList = {
      "0:Clean, or notes only.",
      "4:Minor damage; no data is at risk.",
      "6:Corrupt.",
      "8:Inconclusive: pfsck got no consistent view, or cannot scrub the volume.",
      "16:Wrong usage.",
      "32:Cancelled."
    })
@SuppressWarnings("NullAway.Init")
final class ScrubCommand implements Callable<Integer> {
  /** After a signal, longer than the deadlines of the LVM commands that clean up. */
  static final Duration TIME_TO_CLEAN_UP = Duration.ofMinutes(20);

  @Spec CommandSpec spec;

  @Parameters(paramLabel = "TARGET", description = "A mount point, a device, or vg/lv.")
  List<String> targets = new ArrayList<>();

  @Option(
      names = {"-a", "--all"},
      description = "Scrub each mounted ext file system, one at a time.")
  boolean all;

  @Option(
      names = {"-A", "--include-unmounted"},
      description = "As --all, and unmounted volumes too.")
  boolean unmounted;

  @Option(
      names = {"-n", "--dry-run"},
      description = "Show what would be scrubbed, and by which method.")
  boolean dryRun;

  @Option(
      names = {"-r", "--reap"},
      description = "Only remove the snapshots that dead scrubs have left.")
  boolean reap;

  @Option(
      names = {"-t", "--trim"},
      description = "Run fstrim after a clean scrub.")
  boolean trim;

  @Option(names = "--media", description = "Also read all file data, to find unreadable blocks.")
  boolean media;

  @Option(
      names = "--method",
      paramLabel = "METHOD",
      converter = ToMethod.class,
      description =
          "How to get a consistent view: snapshot (LVM), journal (follow the file system's"
              + " journal), or auto (a snapshot where one is safe and has room, else the journal)."
              + " Default: auto, or snapshot if a snapshot size is given.")
  @Nullable Method method;

  @Option(
      names = "--snapshot-size",
      paramLabel = "SIZE",
      converter = ToSnapshotSize.class,
      description =
          "The snapshot's first size. Default: chosen from the volume and the free space.")
  @Nullable Long snapshotSize;

  @Option(
      names = "--max-snapshot-size",
      paramLabel = "SIZE",
      converter = ToSnapshotSize.class,
      description = "Grow the snapshot to at most SIZE. Default: while the volume group has space.")
  @Nullable Long maxSnapshotSize;

  @Option(
      names = "--max-duration",
      paramLabel = "TIME",
      converter = ToDuration.class,
      description = "Give a volume up after TIME, such as 90s or 2h; 0 for never. Default: 1d.")
  @Nullable Duration maxDuration;

  @Mixin EngineOptions engine;
  @Mixin ScrubSetup setup;

  static final class ToSnapshotSize extends Converters.Parsing<Long> {
    @Override
    Long parse(String text) {
      long size = Size.parse(text);
      if (size == 0) {
        throw new IllegalArgumentException("a snapshot needs some room; try 256M");
      }
      return size;
    }
  }

  static final class ToMethod extends Converters.Parsing<Method> {
    @Override
    Method parse(String text) {
      return Method.parse(text);
    }
  }

  static final class ToDuration extends Converters.Parsing<Duration> {
    @Override
    Duration parse(String text) {
      return Durations.parse(text);
    }
  }

  @Override
  @SuppressWarnings("try")
  public Integer call() throws IOException {
    CommandLine command = spec.commandLine();
    requireSense(command);
    ScrubLog log = ScrubSetup.log(command.getErr());
    Cancellation signals = new Cancellation();
    try (Interruption unused = Interruption.cancels(signals, TIME_TO_CLEAN_UP)) {
      if (reap) {
        return ReapCommand.reap(targets, dryRun, command.getOut(), log, signals);
      }
      if (engine.mode != null || engine.split != null) {
        // These may contradict each other, which is wrong usage whatever the targets are.
        schedule(ScrubSettings.DEFAULT);
      }
      return scrub(command, log, signals);
    }
  }

  private void requireSense(CommandLine command) {
    if ((all || unmounted) && !targets.isEmpty()) {
      throw new ParameterException(command, "name targets or give --all, not both");
    }
    if (!all && !unmounted && !reap && targets.isEmpty()) {
      throw new ParameterException(command, "name a mount point, a device or vg/lv, or give --all");
    }
    if (method == Method.JOURNAL && (snapshotSize != null || maxSnapshotSize != null)) {
      throw new ParameterException(command, "--method journal takes no snapshot, so give no size");
    }
    if (snapshotSize != null && maxSnapshotSize != null && snapshotSize > maxSnapshotSize) {
      throw new ParameterException(command, "--snapshot-size is larger than --max-snapshot-size");
    }
  }

  private int scrub(CommandLine command, ScrubLog log, Cancellation signals) throws IOException {
    HostScrub.Host host = setup.begin(command);
    ScrubPrinter printer =
        new ScrubPrinter(
            command.getOut(), command.getErr(), log, engine, targets.isEmpty(), setup.quiet);
    ScrubRequest request =
        new ScrubRequest(
            targets,
            unmounted,
            dryRun,
            method,
            engine.maxReadRate,
            snapshotSize,
            maxSnapshotSize,
            maxDuration,
            trim,
            media,
            engine.disk.kind);
    HostScrub.run(request, host, this::schedule, setup.report(printer), printer.log(), signals);
    return printer.finish();
  }

  private Schedule schedule(ScrubSettings settings) {
    return engine.schedule(spec.commandLine(), settings.mode(), settings.threads());
  }
}
