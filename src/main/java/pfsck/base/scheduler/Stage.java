package pfsck.base.scheduler;

import java.io.IOException;
import java.util.Queue;
import java.util.concurrent.atomic.AtomicLong;
import org.jctools.queues.atomic.MpmcAtomicArrayQueue;
import pfsck.base.scheduler.Scheduler.Pass;
import pfsck.base.scheduler.Scheduler.Sized;

/** One running pass: its bounded queue, what to do with an entry, and its times. Thread-safe. */
abstract class Stage<W, T> {
  final Pass pass;

  /** Where this pass's threads should run. */
  volatile int socket = Machine.ANY_SOCKET;

  // The atomic variant, because the others use sun.misc.Unsafe, which Java 24 and later warn of.
  private final Queue<T> queue;
  private final AtomicLong queuedItems = new AtomicLong();
  private final AtomicLong busyNanos = new AtomicLong();
  private volatile long firstStart = Long.MAX_VALUE;
  private volatile long lastEnd = Long.MIN_VALUE;

  Stage(Pass pass, int capacity) {
    this.pass = pass;
    this.queue = new MpmcAtomicArrayQueue<>(Math.max(2, capacity));
  }

  abstract void process(WorkerThread<W> worker, T entry) throws IOException;

  /** Queues an entry, unless the queue is full. */
  final boolean offer(T entry) {
    if (!queue.offer(entry)) {
      return false;
    }
    queuedItems.addAndGet(items(entry));
    return true;
  }

  /** Processes the next entry on the calling worker, and says whether there was one. */
  final boolean runNext(WorkerThread<W> worker) throws IOException {
    T entry = queue.poll();
    if (entry == null) {
      return false;
    }
    queuedItems.addAndGet(-items(entry));
    long start = System.nanoTime();
    if (start < firstStart) {
      firstStart = start;
    }
    try {
      process(worker, entry);
    } finally {
      long end = System.nanoTime();
      busyNanos.addAndGet(end - start);
      lastEnd = Math.max(lastEnd, end);
    }
    return true;
  }

  /** Takes out of the busy time what a task spent on something else. */
  final void discount(long nanos) {
    busyNanos.addAndGet(-nanos);
  }

  final int queued() {
    return queue.size();
  }

  /** The weighted work that waits in the queue. */
  final double outstanding() {
    return Math.max(0, queuedItems.get()) * pass.weight();
  }

  final void report(Recorder recorder) {
    if (firstStart <= lastEnd) {
      recorder.ran(pass.name(), firstStart, lastEnd, busyNanos.get());
    }
  }

  private static long items(Object entry) {
    return entry instanceof Sized sized ? Math.max(1, sized.items()) : 1;
  }
}
