package pfsck.base.collect;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Pairs of 32-bit numbers that one worker sets aside for a later pass. It grows in chunks, which
 * are never copied and which become that pass's tasks. Not thread-safe.
 */
public final class PairLog {
  private static final int CHUNK = 4096;

  private final List<long[]> full = new ArrayList<>();
  private long[] current = new long[0];
  private int used;

  public static long first(long pair) {
    return pair >>> 32;
  }

  public static long second(long pair) {
    return pair & 0xFFFF_FFFFL;
  }

  public void add(long first, long second) {
    if (used == current.length) {
      grow();
    }
    current[used++] = first << 32 | second;
  }

  /** Moves all pairs to {@code chunks}. */
  public void drainTo(List<long[]> chunks) {
    chunks.addAll(full);
    if (used > 0) {
      chunks.add(Arrays.copyOf(current, used));
    }
    full.clear();
    used = 0;
  }

  private void grow() {
    if (used > 0) {
      full.add(current);
    }
    current = new long[CHUNK];
    used = 0;
  }
}
