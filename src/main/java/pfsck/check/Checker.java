package pfsck.check;

import static pfsck.problem.GroupProblem.DESCRIPTOR_PLACE_WRONG;
import static pfsck.problem.MediaProblem.DATA_UNREADABLE;
import static pfsck.problem.MediaProblem.METADATA_UNREADABLE;
import static pfsck.problem.SuperblockProblem.CLAIMS_EXCEED_DEVICE;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import pfsck.cancel.Cancellation;
import pfsck.cancel.CancelledException;
import pfsck.check.Opener.Opened;
import pfsck.device.Device;
import pfsck.device.Overlay;
import pfsck.device.Readers;
import pfsck.format.Layout;
import pfsck.journal.Journal;
import pfsck.orphan.Orphans;
import pfsck.problem.CannotCheckException;
import pfsck.problem.Finding;
import pfsck.problem.Findings;
import pfsck.problem.MediaProblem;
import pfsck.scheduler.Scheduler;
import pfsck.scheduler.Timeline;

/** Checks one file system, and never writes to it. Use each instance once. */
public final class Checker {
  private final CheckOptions options;
  private final Cancellation cancellation;
  private final boolean shortcuts;
  private final Progress progress = new Progress();

  public Checker(CheckOptions options, Cancellation cancellation) {
    this(options, cancellation, true);
  }

  Checker(CheckOptions options, Cancellation cancellation, boolean shortcuts) {
    this.shortcuts = shortcuts;
    this.options = options;
    this.cancellation = cancellation;
  }

  /** Never throws for bad input, a failure or a cancellation: those are inconclusive reports. */
  public Report check(Device device) {
    try {
      return survey(device).report();
    } catch (CancelledException e) {
      return Report.notChecked("cancelled before the check finished");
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
  public Survey survey(Device device) throws IOException {
    Run run = new Run(device);
    Survey survey = run.survey();
    cancellation.check();
    progress.finish();
    return survey;
  }

  private final class Run {
    private final long start = System.nanoTime();
    private final CountingDevice counted;
    private final Overlay overlay;

    /** Those of the superblock and descriptors, which recovery may rewrite. */
    private Findings findings = new Findings(options.findingsPerCode());

    private final Findings ofRecovery = new Findings(options.findingsPerCode());

    Run(Device device) {
      counted = new CountingDevice(device);
      overlay = new Overlay(counted);
    }

    Survey survey() throws IOException {
      Optional<Opened> recovered = recover();
      findings.addAll(ofRecovery);
      if (recovered.isEmpty()) {
        return new Survey(report(findings.sorted(), Stats.NONE), null, null);
      }
      Opened opened = recovered.get();
      Ledger ledger = new Ledger(opened.fs(), opened.metadata(), options, progress, shortcuts);
      try (Readers readers = new Readers(overlay, cancellation);
          Scheduler<Worker> scheduler =
              new Scheduler<>(
                  options.schedule(),
                  cancellation,
                  () -> new Worker(ledger, readers, cancellation))) {
        Passes.Result result = new Passes(ledger, scheduler, findings).run();
        Stats stats = stats(ledger.layout, result, scheduler.timeline());
        return new Survey(report(result.findings(), stats), opened, result);
      } catch (Ledger.Overclaimed e) {
        findings.add(CLAIMS_EXCEED_DEVICE, ledger.layout.blocks());
        Stats stats = stats(ledger.layout, null, Timeline.EMPTY);
        return new Survey(report(findings.sorted(), stats), opened, null);
      }
    }

    /** Replays the journal and releases orphans in the overlay, as a mount would. */
    private Optional<Opened> recover() throws IOException {
      Optional<Opened> opened = open();
      try {
        if (opened.isPresent()
            && Journal.recover(
                opened.get().fs(),
                overlay,
                options.journal(),
                options.snapshot(),
                ofRecovery,
                cancellation)) {
          // A replay may rewrite a wrong place, but the kernel refuses to mount before it replays.
          opened = reopen(findings.has(DESCRIPTOR_PLACE_WRONG));
        }
        if (opened.isPresent()
            && Orphans.release(opened.get().fs(), overlay, ofRecovery, cancellation)) {
          // Releasing seals what it touches, which must not hide damage that was there before.
          opened = reopen(findings.damage() > 0);
        }
      } catch (CannotCheckException e) {
        throw e;
      } catch (IOException e) {
        ofRecovery.add(METADATA_UNREADABLE);
      }
      return opened;
    }

    private Optional<Opened> open() throws IOException {
      return Opener.open(overlay, options, findings);
    }

    private Optional<Opened> reopen(boolean keepFindings) throws IOException {
      Findings fresh = new Findings(options.findingsPerCode());
      findings = keepFindings ? findings : fresh;
      return Opener.open(overlay, options, fresh);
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
