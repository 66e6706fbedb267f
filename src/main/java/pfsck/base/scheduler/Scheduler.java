package pfsck.base.scheduler;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Supplier;
import pfsck.base.cancel.Cancellation;

/**
 * Runs passes on a set of workers, each with a context {@code W} of its own.
 *
 * <p>One thread uses a scheduler. While it waits in {@link #pipeline} or {@link #forEach} it is the
 * scheduler thread: it looks at the queues and the host's load, and moves workers between the
 * passes' pools and the idle pool. The first exception of a task stops the rest, and is thrown from
 * that call.
 */
public final class Scheduler<W> implements AutoCloseable {
  /** A queue entry that knows how many items, such as inodes, it stands for. */
  public interface Sized {
    long items();
  }

  /** A task of a pipeline's first pass. Only its own thread may call {@code next}. */
  public interface Producer<W, A, B> {
    void run(W worker, A item, Consumer<B> next) throws IOException;
  }

  /** A task that queues nothing. */
  public interface Work<W, T> {
    void run(W worker, T item) throws IOException;
  }

  /** A short piece of work that says whether to go on. */
  public interface Step<W> {
    boolean run(W worker) throws IOException;
  }

  /** A pass's name in the timeline, and the cost of one of its items beside another pass's. */
  public record Pass(String name, double weight) {}

  private static final long TICK_NANOS = 10_000_000;

  /** Each look takes a core from the application for a moment, so rsched looks less often. */
  private static final long QUIET_TICK_NANOS = 50_000_000;

  /** The kernel counts CPU time in steps of 10 ms, which a shorter interval would not smooth. */
  private static final long LOAD_INTERVAL_NANOS = 200_000_000;

  /** How long a cancelled call waits for tasks that are stuck in a read. */
  private static final long GRACE_NANOS = 2_000_000_000;

  private static final int QUEUED_PER_THREAD = 64;

  private final Schedule schedule;
  private final Cancellation cancellation;
  private final Crew<W> crew;
  private final Recorder recorder = new Recorder();
  private Budget budget;
  private long loadSeenAt = System.nanoTime();

  /** Each worker starts when there is work for it, and calls {@code contexts} on its own thread. */
  public Scheduler(Schedule schedule, Cancellation cancellation, Supplier<W> contexts) {
    this.schedule = schedule;
    this.cancellation = cancellation;
    this.crew = new Crew<>(schedule, contexts);
    this.budget = Budget.of(schedule.threads());
  }

  /**
   * Runs two passes, of which the first makes the entries of the second, until both have drained. A
   * context is never in two tasks at once.
   */
  public <A extends Sized, B extends Sized> void pipeline(
      Pass first, List<A> input, Producer<W, A, B> producer, Pass second, Work<W, B> consumer)
      throws IOException {
    if (schedule.mode() == Mode.DATAPARA) {
      List<B> made = Collections.synchronizedList(new ArrayList<>());
      forEach(first, input, (worker, item) -> producer.run(worker, item, made::add));
      forEach(second, made, consumer);
      return;
    }
    Job<W> job = new Job<>(cancellation, schedule.fixedPools());
    Stage<W, B> tail = stage(second, QUEUED_PER_THREAD * schedule.threads(), consumer);
    Stage<W, A> head = new FeedingStage<>(first, input.size(), producer, tail, job, crew);
    job.setStages(List.of(head, tail));
    run(job, head, input);
  }

  /** Runs one pass with every thread of the budget. */
  public <T> void forEach(Pass pass, List<T> input, Work<W, T> work) throws IOException {
    Job<W> job = new Job<>(cancellation, null);
    Stage<W, T> only = stage(pass, input.size(), work);
    job.setStages(List.of(only));
    run(job, only, input);
  }

  /**
   * Runs a step on up to {@code width} workers at once, again and again, until it has said no to
   * each of them. The budget is applied between steps, as it is between tasks.
   */
  public void repeat(Pass pass, int width, Step<W> step) throws IOException {
    Job<W> job = new Job<>(cancellation, null);
    List<Step<W>> lanes = Collections.nCopies(Math.min(width, schedule.threads()), step);
    Stage<W, Step<W>> only =
        new Stage<>(pass, lanes.size()) {
          @Override
          void process(WorkerThread<W> worker, Step<W> lane) throws IOException {
            if (lane.run(worker.context())) {
              job.expect(1);
              if (!offer(lane)) {
                throw new IllegalStateException("a step lost its place in the queue");
              }
            }
          }
        };
    job.setStages(List.of(only));
    run(job, only, lanes);
  }

  /** The contexts made so far. They may be used only between calls. */
  public List<W> contexts() {
    return crew.contexts();
  }

  public Timeline timeline() {
    return recorder.timeline();
  }

  @Override
  public void close() {
    schedule.machine().hurryWorkers();
    crew.dismiss();
  }

  private <T> Stage<W, T> stage(Pass pass, int capacity, Work<W, T> work) {
    return new Stage<>(pass, capacity) {
      @Override
      void process(WorkerThread<W> worker, T entry) throws IOException {
        work.run(worker.context(), entry);
      }
    };
  }

  private <T> void run(Job<W> job, Stage<W, T> head, List<T> input) throws IOException {
    if (crew.isDismissed()) {
      throw new IllegalStateException("the scheduler is closed");
    }
    job.expect(input.size());
    for (T entry : input) {
      head.offer(entry);
    }
    crew.turnTo(job);
    try {
      while (!job.isOver() && !job.isStopped()) {
        rebalance(job);
        pause();
      }
    } catch (RuntimeException | Error e) {
      job.fail(e);
    }
    windDown(job);
    for (Stage<W, ?> stage : job.stages()) {
      stage.report(recorder);
    }
    job.rethrow();
  }

  private void rebalance(Job<W> job) {
    followLoad();
    List<Stage<W, ?>> stages = job.stages();
    int[] threads = poolSizes(job);
    // A busy host's free cores may be on any socket.
    boolean placed = budget.threads() == schedule.threads();
    int[] sockets = Policy.sockets(threads, placed ? schedule.machine().sockets() : List.of());
    for (int i = 0; i < sockets.length; i++) {
      stages.get(i).socket = sockets[i];
    }
    crew.assign(threads);
    recorder.sample(budget.threads(), stages, threads);
    for (int i = 0; i < threads.length; i++) {
      crew.wake(job, i, stages.get(i).queued());
    }
  }

  private int[] poolSizes(Job<W> job) {
    Split fixed = job.fixedPools();
    if (fixed != null) {
      return new int[] {fixed.first(), fixed.second()};
    }
    double[] work = new double[job.stages().size()];
    double total = 0;
    for (int i = 0; i < work.length; i++) {
      work[i] = job.stages().get(i).outstanding();
      total += work[i];
    }
    if (total == 0) {
      // Whatever the running tasks still make is for the last pass.
      work[work.length - 1] = 1;
    }
    return Policy.threads(budget.threads(), work);
  }

  private void followLoad() {
    long now = System.nanoTime();
    if (schedule.mode() == Mode.RSCHED && now - loadSeenAt >= LOAD_INTERVAL_NANOS) {
      loadSeenAt = now;
      Load load = schedule.machine().load();
      budget = load == null ? budget : budget.after(load, schedule.threads());
      crew.setResting(budget.resting());
    }
  }

  private void windDown(Job<W> job) {
    crew.turnTo(null);
    while (!job.isOver() && !cancellation.isCancelled()) {
      pause();
    }
    if (cancellation.isCancelled()) {
      schedule.machine().hurryWorkers();
    }
    long start = System.nanoTime();
    while (!job.isOver() && System.nanoTime() - start < GRACE_NANOS) {
      pause();
    }
  }

  private void pause() {
    LockSupport.parkNanos(this, schedule.mode() == Mode.RSCHED ? QUIET_TICK_NANOS : TICK_NANOS);
    if (Thread.interrupted()) {
      cancellation.cancel();
    }
  }
}
