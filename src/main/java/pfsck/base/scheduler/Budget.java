package pfsck.base.scheduler;

/**
 * How many workers may run, and how that follows the host's load. {@link #after} is pure.
 *
 * <p>SCHED_IDLE only ranks threads within one cgroup or login session. Against an application in
 * another, the workers get a fair share, and from the load alone that looks like a core that nobody
 * wanted. So on a full host they step back now and then, to see whether the core then stays idle,
 * and at once when other processes want more than they did at the last such trial.
 *
 * @param threads never below one, so that a check ends on a host that is never idle
 * @param resting the one worker rests for most of the time
 * @param hold the intervals until the workers may next step back
 * @param others the cores that other processes used when the workers last rested
 */
record Budget(int threads, boolean resting, int hold, double others) {
  private static final int INTERVALS_BETWEEN_TRIALS = 10;
  private static final double HALF_A_CORE = 0.5;

  /** Against an equal share, a thread that wakes gains a third of a core or more. */
  private static final double RISE = 0.25;

  /** Less than this is within the error of the kernel's accounts. */
  private static final double TRACE = 0.1;

  static Budget of(int threads) {
    return new Budget(threads, false, 0, 0);
  }

  /** Grows by the idle cores. With none idle, shrinks to the cores that the workers really got. */
  Budget after(Load load, int limit) {
    boolean shared = load.others() > HALF_A_CORE;
    long idle = Math.round(load.idle());
    long available = Math.round(load.idle() + load.ours());
    if (resting) {
      boolean wanted = shared && idle == 0;
      return wanted
          ? this
          : new Budget(within(available, limit), false, INTERVALS_BETWEEN_TRIALS, load.others());
    }
    boolean due = hold == 0 || load.others() > others + RISE;
    if (due && shared && load.idle() < TRACE && load.ours() > TRACE) {
      return new Budget(1, true, 0, 0);
    }
    long next = idle > 0 ? threads + idle : Math.min(threads, available);
    return new Budget(within(next, limit), false, Math.max(0, hold - 1), others);
  }

  private static int within(long threads, int limit) {
    return (int) Math.max(1, Math.min(limit, threads));
  }
}
