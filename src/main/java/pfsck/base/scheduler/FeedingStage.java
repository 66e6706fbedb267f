package pfsck.base.scheduler;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import pfsck.base.scheduler.Scheduler.Pass;
import pfsck.base.scheduler.Scheduler.Producer;

/**
 * The first pass of a pipeline, whose tasks fill the second's bounded queue.
 *
 * <p>A task never waits for room, since with one thread nobody would make any. What does not fit is
 * held until the task ends; its worker then takes no new task before it has handed everything over.
 */
final class FeedingStage<W, A, B> extends Stage<W, A> {
  private static final long WAIT_FOR_ROOM_NANOS = 500_000;

  private final Producer<W, A, B> producer;
  private final Stage<W, B> second;
  private final Job<W> job;
  private final Crew<W> crew;

  FeedingStage(
      Pass pass,
      int capacity,
      Producer<W, A, B> producer,
      Stage<W, B> second,
      Job<W> job,
      Crew<W> crew) {
    super(pass, capacity);
    this.producer = producer;
    this.second = second;
    this.job = job;
    this.crew = crew;
  }

  @Override
  void process(WorkerThread<W> worker, A entry) throws IOException {
    Outbox outbox = new Outbox();
    producer.run(worker.context(), entry, outbox);
    long start = System.nanoTime();
    while (!outbox.flush() && !job.isStopped()) {
      if (job.fixedPools() == null) {
        job.runNext(second, worker);
      } else {
        LockSupport.parkNanos(WAIT_FOR_ROOM_NANOS);
      }
    }
    discount(System.nanoTime() - start);
  }

  private final class Outbox implements Consumer<B> {
    private final Queue<B> held = new ArrayDeque<>(1);

    @Override
    public void accept(B entry) {
      job.expect(1);
      held.add(entry);
      flush();
    }

    /** Hands over what fits, and says whether that was everything. */
    boolean flush() {
      int handed = 0;
      for (; !held.isEmpty() && second.offer(held.element()); handed++) {
        held.remove();
      }
      crew.wake(job, 1, handed);
      return held.isEmpty();
    }
  }
}
