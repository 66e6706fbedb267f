package pfsck.base.scheduler;

import org.jspecify.annotations.Nullable;

/**
 * How a run uses threads.
 *
 * @param threads the most workers that may run at once
 * @param split the pools of {@link Mode#SPLIT_MANUAL}; null in every other mode
 */
public record Schedule(int threads, Mode mode, @Nullable Split split, Machine machine) {
  public static final int MAX_THREADS = 1024;

  public Schedule {
    if (threads < 1 || threads > MAX_THREADS) {
      throw new IllegalArgumentException("threads must be from 1 to " + MAX_THREADS);
    }
    if (mode == Mode.SPLIT_MANUAL ? split == null || split.threads() != threads : split != null) {
      throw new IllegalArgumentException("split-manual, and no other mode, splits its threads");
    }
  }

  /** The work-proportional scheduler at normal priority. */
  public static Schedule of(int threads) {
    return of(threads, Mode.SCHED);
  }

  /** Any mode but split-manual, on the {@link Machine#PLAIN} machine. */
  public static Schedule of(int threads, Mode mode) {
    return new Schedule(threads, mode, null, Machine.PLAIN);
  }

  public static Schedule of(Split split) {
    return new Schedule(split.threads(), Mode.SPLIT_MANUAL, split, Machine.PLAIN);
  }

  public Schedule on(Machine other) {
    return new Schedule(threads, mode, split, other);
  }

  /** The pools of a pipeline, or null where threads move. A lone thread must serve both passes. */
  @Nullable Split fixedPools() {
    boolean halves = mode == Mode.SPLIT_EQUAL && threads > 1;
    return halves ? new Split(threads - threads / 2, threads / 2) : split;
  }
}
