package pfsck.scheduler;

/**
 * How a run uses threads.
 *
 * @param threads the most workers that may run at once
 */
public record Schedule(int threads) {
  /** The work-proportional scheduler at normal priority. */
  public static Schedule of(int threads) {
    return new Schedule(threads);
  }
}
