package pfsck.base.scheduler;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The workers, and their membership of the passes' pools and the idle pool. */
final class Crew<W> {
  private final List<WorkerThread<W>> workers = new ArrayList<>();
  private volatile @Nullable Job<W> job;
  private volatile boolean resting;
  private volatile boolean dismissed;

  Crew(Schedule schedule, Supplier<W> contexts) {
    for (int i = 0; i < schedule.threads(); i++) {
      workers.add(new WorkerThread<>(i, this, schedule.machine(), contexts));
    }
  }

  @Nullable Job<W> job() {
    return job;
  }

  /** Turns to another job, or to none, with every worker in the idle pool. */
  void turnTo(@Nullable Job<W> next) {
    assign(new int[0]);
    job = next;
  }

  /** Fills the pools in order, so that a change moves only the workers at their borders. */
  void assign(int[] threads) {
    int next = 0;
    for (int pool = 0; pool < threads.length; pool++) {
      for (int i = 0; i < threads[pool]; i++) {
        workers.get(next++).pool = pool;
      }
    }
    while (next < workers.size()) {
      workers.get(next++).pool = WorkerThread.IDLE;
    }
  }

  /** Wakes at most one worker for each of a pass's new entries. Any thread may call this. */
  void wake(Job<W> current, int stage, int entries) {
    int wanted = entries;
    for (int i = 0; i < workers.size() && wanted > 0; i++) {
      WorkerThread<W> worker = workers.get(i);
      if (current.serves(worker.pool, stage) && worker.wake()) {
        wanted--;
      }
    }
  }

  List<W> contexts() {
    List<W> made = new ArrayList<>();
    for (WorkerThread<W> worker : workers) {
      W context = worker.contextIfMade();
      if (context != null) {
        made.add(context);
      }
    }
    return made;
  }

  void setResting(boolean rest) {
    resting = rest;
  }

  boolean isResting() {
    return resting;
  }

  boolean isDismissed() {
    return dismissed;
  }

  /** Ends the threads. They are never interrupted, since that would close the device. */
  void dismiss() {
    dismissed = true;
    for (WorkerThread<W> worker : workers) {
      worker.dismiss();
    }
  }
}
