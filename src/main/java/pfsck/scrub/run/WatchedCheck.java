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
import pfsck.base.io.Caching;
import pfsck.base.io.Device;
import pfsck.base.io.FileDevice;
import pfsck.base.io.RateLimitedDevice;
import pfsck.base.lvm.Snapshot;
import pfsck.base.scheduler.Schedule;
import pfsck.base.text.Durations;
import pfsck.check.Checker;
import pfsck.check.report.Report;
import pfsck.check.state.CheckOptions;
import pfsck.scrub.source.SnapshotSpace;
import pfsck.scrub.volume.ScrubLog;
import pfsck.scrub.volume.ScrubSettings;

/**
 * Takes a snapshot and checks it on other threads, while the calling thread, at normal priority,
 * watches the snapshot's room, the clock and the signals. Good for one run.
 */
final class WatchedCheck {
  private static final Duration LOOK_EVERY = Duration.ofMillis(100);
  private static final Duration LEAST_REACTION = Duration.ofSeconds(2);

  /** Readers that a dying disk holds for longer must not hold up the removal. */
  private static final Duration STOP_WITHIN = Duration.ofSeconds(10);

  private final ScrubSettings settings;
  private final Schedule schedule;
  private final Cancellation signals;
  private final ScrubLog log;
  private final Cancellation stop = new Cancellation();
  private final Checker checker;
  private long start;

  WatchedCheck(ScrubSettings settings, Schedule schedule, Cancellation signals, ScrubLog log) {
    this.settings = settings;
    this.schedule = schedule;
    this.signals = signals;
    this.log = log;
    this.checker =
        new Checker(CheckOptions.of(schedule).onSnapshot().withMedia(settings.media()), stop);
  }

  double progress() {
    return checker.progress();
  }

  /**
   * Returns the report of a snapshot that was still valid when the check had ended.
   *
   * @throws IOException with the reason why there is no such report
   * @throws CancelledException after a signal
   */
  Report run(Snapshot snapshot, SnapshotSpace room) throws IOException {
    signals.check();
    FutureTask<Report> check = new FutureTask<>(() -> check(snapshot));
    Thread thread = new Thread(check, "pfsck-check");
    thread.setDaemon(true);
    StallGuard guard = guard();
    try (guard) {
      Duration reaction = take(snapshot).multipliedBy(2).plus(LEAST_REACTION);
      thread.start();
      UnitPriority idle = UnitPriority.idle();
      try (idle) {
        while (!hasEnded(check, LOOK_EVERY)) {
          requireWanted();
          room.tend(snapshot, reaction, this::isUnwanted);
        }
      }
    } finally {
      // From here to the removal, no thread may be idle: the guard is gone.
      schedule.machine().hurryWorkers();
      stop.cancel();
      if (thread.isAlive()) {
        hasEnded(check, STOP_WITHIN);
      }
    }
    room.confirm(snapshot);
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

  /** Returns how long it took. */
  private Duration take(Snapshot snapshot) throws IOException {
    start = System.nanoTime();
    try {
      snapshot.take(this::isUnwanted);
    } catch (IOException e) {
      requireWanted();
      throw new IOException("cannot take a snapshot: " + e.getMessage(), e);
    }
    requireWanted();
    return age();
  }

  private Report check(Snapshot snapshot) throws IOException {
    try (Device direct = FileDevice.open(snapshot.device(), Caching.DIRECT)) {
      long rate = settings.maxReadRate();
      return checker.check(rate == 0 ? direct : new RateLimitedDevice(direct, rate, stop));
    }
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

  private Duration age() {
    return Duration.ofNanos(System.nanoTime() - start);
  }

  private boolean isUnwanted() {
    Duration limit = settings.maxDuration();
    return signals.isCancelled() || (!limit.isZero() && age().compareTo(limit) >= 0);
  }

  private void requireWanted() throws IOException {
    if (isUnwanted()) {
      signals.check();
      throw new IOException(
          "stopped at the time limit of "
              + Durations.format(settings.maxDuration())
              + " with "
              + (int) (100 * progress())
              + "% checked; raise --max-duration, or scrub when the host is less busy");
    }
  }
}
