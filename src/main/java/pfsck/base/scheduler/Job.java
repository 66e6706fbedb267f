package pfsck.base.scheduler;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;

/** The passes of one call to the {@link Scheduler}, and whether they have ended. Thread-safe. */
final class Job<W> {
  private final Thread scheduler = Thread.currentThread();
  private final Cancellation cancellation;
  private final @Nullable Split fixedPools;
  private final AtomicLong unfinished = new AtomicLong();
  private final AtomicInteger workersInside = new AtomicInteger();
  private final AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();
  private List<Stage<W, ?>> stages = List.of();

  Job(Cancellation cancellation, @Nullable Split fixedPools) {
    this.cancellation = cancellation;
    this.fixedPools = fixedPools;
  }

  /** Names the passes, in pipeline order, before any worker sees the job. */
  void setStages(List<Stage<W, ?>> passes) {
    stages = passes;
  }

  List<Stage<W, ?>> stages() {
    return stages;
  }

  @Nullable Split fixedPools() {
    return fixedPools;
  }

  /** Counts entries that will be queued. A task counts those it makes before it ends itself. */
  void expect(int entries) {
    unfinished.addAndGet(entries);
  }

  /** Whether a member of this pool may take entries of this pass. */
  boolean serves(int pool, int stage) {
    return pool != WorkerThread.IDLE
        && pool < stages.size()
        && (pool == stage || fixedPools == null);
  }

  boolean hasWorkFor(int pool) {
    for (int i = 0; i < stages.size() && !isStopped(); i++) {
      if (serves(pool, i) && stages.get(i).queued() > 0) {
        return true;
      }
    }
    return false;
  }

  /**
   * Runs one task of the worker's own pass or, rather than let a core idle until the scheduler's
   * next look, of another. Says whether there was one.
   */
  boolean step(WorkerThread<W> worker, int pool) {
    workersInside.incrementAndGet();
    try {
      for (int i = 0; i < stages.size() && pool != WorkerThread.IDLE; i++) {
        int stage = (pool + i) % stages.size();
        if (serves(pool, stage) && !isStopped()) {
          worker.moveTo(stages.get(pool).socket);
          if (runNext(stages.get(stage), worker)) {
            return true;
          }
        }
      }
    } catch (Throwable e) {
      failure.compareAndSet(null, e);
    } finally {
      if (workersInside.decrementAndGet() == 0 && isOver()) {
        LockSupport.unpark(scheduler);
      }
    }
    return false;
  }

  boolean runNext(Stage<W, ?> stage, WorkerThread<W> worker) throws IOException {
    if (!stage.runNext(worker)) {
      return false;
    }
    unfinished.decrementAndGet();
    return true;
  }

  void fail(Throwable cause) {
    failure.compareAndSet(null, cause);
  }

  /** Whether the remaining work is being abandoned. */
  boolean isStopped() {
    return failure.get() != null || cancellation.isCancelled();
  }

  /** Whether no task is running and none will start. */
  boolean isOver() {
    return (unfinished.get() == 0 || isStopped()) && workersInside.get() == 0;
  }

  /** Throws what stopped the job. A cancellation comes first, since it makes reads fail. */
  void rethrow() throws IOException {
    cancellation.check();
    Throwable cause = failure.get();
    if (cause instanceof IOException e) {
      throw e;
    } else if (cause instanceof RuntimeException e) {
      throw e;
    } else if (cause instanceof Error e) {
      throw e;
    } else if (cause != null) {
      throw new IllegalStateException(cause);
    }
  }
}
