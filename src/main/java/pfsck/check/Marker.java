package pfsck.check;

import org.jspecify.annotations.Nullable;

/**
 * One worker's way into a shared {@link Bitmap}. Neighbouring inodes mostly have neighbouring
 * blocks, so it gathers them into one range, and pays for an atomic write only per word.
 */
final class Marker {
  private final Bitmap target;
  private final @Nullable Bitmap twice;
  private long from;
  private long to;

  Marker(Bitmap target, @Nullable Bitmap twice) {
    this.target = target;
    this.twice = twice;
  }

  void mark(long start, long count) {
    if (start != to) {
      flush();
      from = start;
    }
    to = start + count;
  }

  void flush() {
    target.set(from, to, twice);
    from = to;
  }
}
