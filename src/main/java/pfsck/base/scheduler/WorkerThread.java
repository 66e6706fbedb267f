package pfsck.base.scheduler;

import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One thread and its context. The thread starts when it is first woken. */
final class WorkerThread<W> implements Runnable {
  /** The pool of the workers that the budget leaves out. */
  static final int IDLE = -1;

  /** A resting worker uses 3% of a core. */
  private static final int REST_PER_WORK = 32;

  private static final long MAX_REST_NANOS = 1_000_000_000;
  private static final long REST_POLL_NANOS = 50_000_000;

  /** The index of the pass that the scheduler has given this worker to. */
  volatile int pool = IDLE;

  private final int number;
  private final Crew<W> crew;
  private final Machine machine;
  private final Supplier<W> contexts;
  private final AtomicBoolean asleep = new AtomicBoolean(true);
  private volatile @Nullable Thread thread;
  private volatile @Nullable W context;
  private int socket = Machine.ANY_SOCKET;

  WorkerThread(int number, Crew<W> crew, Machine machine, Supplier<W> contexts) {
    this.number = number;
    this.crew = crew;
    this.machine = machine;
    this.contexts = contexts;
  }

  /** Wakes the worker, and says whether it was asleep. Any thread may call this. */
  boolean wake() {
    if (!asleep.get() || !asleep.compareAndSet(true, false)) {
      return false;
    }
    if (thread == null) {
      Thread started = new Thread(this, "pfsck-work-" + number);
      started.setDaemon(true);
      thread = started;
      started.start();
    } else {
      LockSupport.unpark(thread);
    }
    return true;
  }

  /** Lets a sleeping thread see that the crew is dismissed. */
  void dismiss() {
    LockSupport.unpark(thread);
  }

  @Override
  public void run() {
    while (!crew.isDismissed()) {
      Job<W> job = crew.job();
      long start = System.nanoTime();
      if (job == null || !job.step(this, pool)) {
        sleep();
      } else if (crew.isResting()) {
        rest(System.nanoTime() - start);
      }
    }
  }

  private void rest(long worked) {
    long end = System.nanoTime() + Math.min(REST_PER_WORK * worked, MAX_REST_NANOS);
    for (long left = end - System.nanoTime();
        left > 0 && crew.isResting() && !crew.isDismissed();
        left = end - System.nanoTime()) {
      LockSupport.parkNanos(this, Math.min(left, REST_POLL_NANOS));
    }
  }

  private void sleep() {
    asleep.set(true);
    // Work that was queued just before the flag was set has woken nobody.
    Job<W> job = crew.job();
    if (job != null && job.hasWorkFor(pool)) {
      asleep.set(false);
    }
    while (asleep.get() && !crew.isDismissed()) {
      LockSupport.park(this);
    }
  }

  /** The context, made on first use. Only the worker's own thread may call this. */
  W context() {
    W made = context;
    if (made == null) {
      machine.prepareWorker();
      if (!machine.sockets().isEmpty()) {
        machine.moveTo(socket); // A new thread inherits the place of the one that started it.
      }
      made = contexts.get();
      context = made;
    }
    return made;
  }

  @Nullable W contextIfMade() {
    return context;
  }

  void moveTo(int target) {
    if (target != socket) {
      socket = target;
      machine.moveTo(target);
    }
  }
}
