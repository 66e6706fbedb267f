package pfsck.check;

import static pfsck.ext4.problem.MediaProblem.DATA_UNREADABLE;
import static pfsck.ext4.problem.MediaProblem.METADATA_UNREADABLE;
import static pfsck.ext4.problem.SuperblockProblem.CLAIMS_EXCEED_DEVICE;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.cancel.CancelledException;
import pfsck.base.io.CountingDevice;
import pfsck.base.io.Device;
import pfsck.base.io.DiskProbe;
import pfsck.base.io.Overlay;
import pfsck.base.io.ReadOrder;
import pfsck.base.io.Readers;
import pfsck.base.scheduler.Scheduler;
import pfsck.base.scheduler.Timeline;
import pfsck.check.inodes.InodeTables;
import pfsck.check.report.Report;
import pfsck.check.report.Stats;
import pfsck.check.state.CheckOptions;
import pfsck.check.state.CheckProgress;
import pfsck.check.state.PassRunner;
import pfsck.check.state.SharedState;
import pfsck.check.state.WorkerState;
import pfsck.ext4.format.Layout;
import pfsck.ext4.problem.CannotCheckException;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Findings;
import pfsck.ext4.problem.MediaProblem;
import pfsck.ext4.recovery.FileSystemOpener.Opened;
import pfsck.ext4.recovery.Recovery;

/** Checks one file system, and never writes to it. Use each instance once. */
public final class Checker {
  private final CheckOptions options;
  private final Cancellation cancellation;
  private final boolean shortcuts;
  private final CheckProgress progress = new CheckProgress();
  private @Nullable CheckResult result;
  private BooleanSupplier pointless = () -> false;

  public Checker(CheckOptions options, Cancellation cancellation) {
    this(options, cancellation, true);
  }

  Checker(CheckOptions options, Cancellation cancellation, boolean shortcuts) {
    this.shortcuts = shortcuts;
    this.options = options;
    this.cancellation = cancellation;
  }

  /**
   * Lets the check end as if cancelled, once it has read all metadata, if its findings have become
   * pointless by then. Finding the owners and paths of damage may take as long again.
   */
  public Checker stoppingEarlyIf(BooleanSupplier condition) {
    pointless = condition;
    return this;
  }

  /** Never throws for bad input, a failure or a cancellation: those are inconclusive reports. */
  public Report check(Device device) {
    try {
      return survey(device).report();
    } catch (CancelledException e) {
      return Report.cancelled();
    } catch (CannotCheckException e) {
      return Report.notChecked(String.valueOf(e.getMessage()));
    } catch (IOException e) {
      return Report.notChecked(
          "I/O error: " + e.getMessage() + "; look at the kernel log and at the device's health");
    } catch (OutOfMemoryError e) {
      return Report.notChecked(
          "out of memory with a heap of "
              + (Runtime.getRuntime().maxMemory() >> 20)
              + " MiB; allow more with PFSCK_JAVA_OPTS=-Xmx<size>, or check on a host with more");
    } catch (RuntimeException | StackOverflowError | LinkageError e) {
      StackTraceElement[] trace = e.getStackTrace();
      return Report.notChecked(
          "internal error: "
              + e
              + (trace.length == 0 ? "" : " in " + origin(trace))
              + "; this says nothing of the file system, so please report it");
    }
  }

  private static StackTraceElement origin(StackTraceElement[] trace) {
    for (StackTraceElement frame : trace) {
      if (frame.getClassName().startsWith("pfsck.")) {
        return frame;
      }
    }
    return trace[0];
  }

  /** The share of the work that is done, from 0 to 1. Any thread may ask. */
  public double progress() {
    return progress.share();
  }

  /**
   * As {@link #check}, with the counts as well.
   *
   * @throws CannotCheckException for what is not ext, is not supported or is past a limit
   * @throws CancelledException if cancelled
   */
  public CheckResult survey(Device device) throws IOException {
    Run run = new Run(device);
    CheckResult survey = run.survey();
    cancellation.check();
    progress.finish();
    result = survey;
    return survey;
  }

  /** The finished check with its counts, or null if it has not finished. */
  public @Nullable CheckResult result() {
    return result;
  }

  private final class Run {
    private final long start = System.nanoTime();
    private final CountingDevice counted;
    private final Overlay overlay;

    private final Findings findings = new Findings(options.findingsPerCode());

    Run(Device device) {
      counted = new CountingDevice(device);
      overlay = new Overlay(counted);
    }

    CheckResult survey() throws IOException {
      Optional<Opened> recovered = recover();

      if (recovered.isEmpty()) {
        return new CheckResult(report(findings.sorted(), Stats.NONE), null, null);
      }
      Opened opened = recovered.get();
      SharedState shared =
          new SharedState(opened.fs(), opened.metadata(), options, progress, shortcuts);
      List<InodeTables.Task> tables = InodeTables.tasks(opened.fs());
      ReadOrder order =
          DiskProbe.choose(overlay, options.disk(), FirstPasses.samples(opened.fs(), tables));
      try (Readers readers = new Readers(overlay, cancellation, order);
          Scheduler<WorkerState> scheduler =
              new Scheduler<>(
                  options.schedule(),
                  cancellation,
                  () -> new WorkerState(shared, readers, cancellation))) {
        Passes.Result result =
            new Passes(shared, new PassRunner(scheduler, readers), findings).run(tables, pointless);
        Stats stats = stats(shared.layout(), result, scheduler.timeline());
        return new CheckResult(report(result.findings(), stats), opened, result);
      } catch (SharedState.Overclaimed e) {
        findings.add(CLAIMS_EXCEED_DEVICE, shared.layout().blocks());
        Stats stats = stats(shared.layout(), null, Timeline.EMPTY);
        return new CheckResult(report(findings.sorted(), stats), opened, null);
      }
    }

    private Optional<Opened> recover() throws IOException {
      Recovery recovery = new Recovery(overlay, options.forRecovery(), cancellation);
      try {
        recovery.run();
      } catch (CannotCheckException e) {
        throw e;
      } catch (IOException e) {
        findings.add(METADATA_UNREADABLE);
      }
      findings.addAll(recovery.findings());
      return recovery.opened();
    }

    /**
     * Unreadable metadata leaves a check of a device unfinished. For a snapshot it is the verdict:
     * the scrub confirms that the snapshot is valid, so the fault is in the volume's medium.
     */
    private Report report(List<Finding> listed, Stats stats) {
      String reason = null;
      for (MediaProblem problem : MediaProblem.values()) {
        if (problem != DATA_UNREADABLE && !options.snapshot() && findings.has(problem)) {
          reason =
              "I/O error: some metadata cannot be read; look at the kernel log, and copy the device"
                  + " to a healthy one with ddrescue";
        }
      }
      return new Report(listed, findings.counts(), stats, reason);
    }

    private Stats stats(Layout layout, Passes.@Nullable Result result, Timeline timeline) {
      return new Stats(
          result == null ? 0 : result.totals().inodesUsed(),
          layout.inodes(),
          result == null ? 0 : result.tree().directories(),
          result == null ? 0 : result.totals().blocksUsed(),
          layout.blocks(),
          layout.blockSize(),
          counted.bytesRead(),
          Duration.ofNanos(System.nanoTime() - start),
          timeline);
    }
  }
}
