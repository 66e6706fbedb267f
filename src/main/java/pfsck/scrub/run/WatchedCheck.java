package pfsck.scrub.run;

import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.cancel.CancelledException;
import pfsck.base.host.StallGuard;
import pfsck.base.host.UnitPriority;
import pfsck.base.text.Durations;
import pfsck.check.report.Report;
import pfsck.scrub.source.Inspection;
import pfsck.scrub.source.ViewSource;
import pfsck.scrub.volume.ScrubLog;

/**
 * Opens a view and checks it on other threads, while the calling thread, at normal priority,
 * watches the view, the clock and the signals. The clock starts when this is made.
 */
final class WatchedCheck {
  private static final Duration LOOK_EVERY = Duration.ofMillis(100);

  /** Readers that a dying disk holds for longer must not hold up the removal. */
  private static final Duration STOP_WITHIN = Duration.ofSeconds(10);

  private final Duration limit;
  private final Cancellation signals;
  private final ScrubLog log;
  private final long start = System.nanoTime();

  /** A {@code limit} of zero is none. */
  WatchedCheck(Duration limit, Cancellation signals, ScrubLog log) {
    this.limit = limit;
    this.signals = signals;
    this.log = log;
  }

  /**
   * Returns the report of a view that was still true when the check had ended.
   *
   * @throws IOException with the reason why there is no such report
   * @throws CancelledException after a signal
   */
  Report run(ViewSource source, Inspection inspection) throws IOException {
    signals.check();
    FutureTask<Report> check = new FutureTask<>(source::check);
    Thread thread = new Thread(check, "pfsck-check");
    thread.setDaemon(true);
    StallGuard guard = guard();
    try (guard) {
      open(source, inspection);
      thread.start();
      UnitPriority idle = UnitPriority.idle();
      try (idle) {
        while (!source.isPressed() && !hasEnded(check, LOOK_EVERY)) {
          look(source, inspection);
        }
      }
      while (!hasEnded(check, LOOK_EVERY)) {
        look(source, inspection);
      }
    } finally {
      // From here to the removal, no thread may be idle: the guard is gone.
      inspection.stop();
      if (thread.isAlive()) {
        hasEnded(check, STOP_WITHIN);
      }
    }
    source.confirm();
    try {
      return check.get();
    } catch (ExecutionException | InterruptedException e) {
      Throwable cause = e.getCause();
      throw new IOException(
          cause instanceof IOException
              ? cause.getMessage()
              : "internal error, please report it: " + cause,
          e);
    }
  }

  private void look(ViewSource source, Inspection inspection) throws IOException {
    requireWanted(inspection);
    source.watch(this::isUnwanted);
  }

  private void open(ViewSource source, Inspection inspection) throws IOException {
    try {
      source.open(this::isUnwanted);
    } catch (IOException e) {
      requireWanted(inspection);
      throw e;
    }
    requireWanted(inspection);
  }

  private @Nullable StallGuard guard() {
    try {
      return StallGuard.start();
    } catch (IOException e) {
      log.warning("on a busy host this scrub may be slow to stop: " + e.getMessage());
      return null;
    }
  }

  private boolean hasEnded(FutureTask<Report> check, Duration wait) {
    try {
      check.get(wait.toNanos(), TimeUnit.NANOSECONDS);
    } catch (ExecutionException | TimeoutException e) {
      return check.isDone();
    } catch (InterruptedException e) {
      signals.cancel();
    }
    return check.isDone();
  }

  /** Whether a signal has come, or the time is up. */
  boolean isUnwanted() {
    return signals.isCancelled()
        || (!limit.isZero() && Duration.ofNanos(System.nanoTime() - start).compareTo(limit) >= 0);
  }

  private void requireWanted(Inspection inspection) throws IOException {
    if (isUnwanted()) {
      signals.check();
      throw new IOException(
          "stopped at the time limit of "
              + Durations.format(limit)
              + " with "
              + (int) (100 * inspection.progress())
              + "% checked; raise --max-duration, or scrub when the host is less busy");
    }
  }
}
