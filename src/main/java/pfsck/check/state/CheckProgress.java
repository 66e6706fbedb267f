package pfsck.check.state;

import java.util.concurrent.atomic.AtomicLong;

/** How far a check has come, in units of about one inode's work. Thread-safe. */
public final class CheckProgress {
  /** What one directory block, or one block of data, costs beside one inode. */
  public static final int BLOCK = 16;

  /** The share of the whole that is left for the passes after the pipeline. */
  private static final double RESERVE = 0.03;

  private final AtomicLong expected = new AtomicLong();
  private final AtomicLong done = new AtomicLong();
  private volatile boolean finished;
  private double shown;

  public void expect(long units) {
    expected.addAndGet(units);
  }

  public void did(long units) {
    done.addAndGet(units);
  }

  public void finish() {
    finished = true;
  }

  /** Never falls, though the work expected grows as pass 1 finds large directories. */
  public synchronized double share() {
    double now = Math.min(1, (double) done.get() / Math.max(1, expected.get())) * (1 - RESERVE);
    shown = finished ? 1 : Math.max(shown, now);
    return shown;
  }
}
