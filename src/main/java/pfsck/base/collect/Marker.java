package pfsck.base.collect;

import org.jspecify.annotations.Nullable;

/**
 * One worker's way into a shared {@link Bitmap}, which pays for few atomic writes. Neighbouring
 * inodes mostly have neighbouring blocks, so it gathers them into one range; short ranges it
 * gathers again, by the word that they lie in.
 */
public final class Marker {
  private static final int HELD_WORDS = 64;

  private final Bitmap target;
  private final @Nullable Bitmap twice;
  private final long[] indexes = new long[HELD_WORDS];
  private final long[] masks = new long[HELD_WORDS];
  private long from;
  private long to;

  public Marker(Bitmap target, @Nullable Bitmap twice) {
    this.target = target;
    this.twice = twice;
  }

  public void mark(long start, long count) {
    if (start != to) {
      endRange(start);
    }
    to = start + count;
  }

  public void flush() {
    endRange(to);
    for (int slot = 0; slot < HELD_WORDS; slot++) {
      write(slot);
    }
  }

  private void endRange(long next) {
    long index = from >>> 6;
    if (from < to && index == (to - 1) >>> 6) {
      int slot = (int) index & (HELD_WORDS - 1);
      long mask = Bitmap.mask(from, to);
      // A bit that is marked again must reach the bitmap again, to be seen as marked twice.
      if (indexes[slot] != index || (masks[slot] & mask) != 0) {
        write(slot);
        indexes[slot] = index;
      }
      masks[slot] |= mask;
    } else {
      target.set(from, to, twice);
    }
    from = next;
  }

  private void write(int slot) {
    if (masks[slot] != 0) {
      target.setInWord(indexes[slot], masks[slot], twice);
      masks[slot] = 0;
    }
  }
}
