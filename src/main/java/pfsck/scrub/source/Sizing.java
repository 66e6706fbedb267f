package pfsck.scrub.source;

import java.io.IOException;
import pfsck.base.lvm.LogicalVolume;
import pfsck.base.text.Size;
import pfsck.scrub.volume.ScrubSettings;

/**
 * The size of an ordinary snapshot, which holds the old content of whatever is written to its
 * origin during the scrub. Sizes are bytes, in whole extents. Pure arithmetic.
 *
 * @param ceiling the most that the settings allow and the origin can need, free space aside
 * @param full the size that cannot overflow
 */
record Sizing(long initial, long ceiling, long full, long extent) {
  private static final long MIB = 1 << 20;
  private static final long SMALLEST = 32 * MIB;
  private static final long USUAL = 256 * MIB;
  private static final long LARGEST = 16 * 1024 * MIB;
  private static final int SHARE_OF_ORIGIN = 20;

  /** The store keeps 16 bytes for each chunk of 4 KiB, and a few chunks of its own. */
  private static final int OVERHEAD_SHARE = 256;

  private static final long OVERHEAD = 16 << 10;

  /** Throws, with the space needed and the space free, if the group has too little. */
  static Sizing of(LogicalVolume origin, ScrubSettings settings) throws IOException {
    long extent = origin.extentSize();
    long free = origin.groupFree();
    long full = roundUp(origin.size() + origin.size() / OVERHEAD_SHARE + OVERHEAD, extent);
    long allowed =
        settings.maxSnapshotSize() == 0 ? full : settings.maxSnapshotSize() / extent * extent;
    long ceiling = Math.min(full, Math.max(allowed, extent));
    long wanted = settings.snapshotSize();
    if (wanted == 0) {
      wanted = Math.max(USUAL, Math.min(origin.size() / SHARE_OF_ORIGIN, LARGEST));
      // The rest of the group stays free for others until the snapshot really needs it.
      wanted = Math.max(SMALLEST, Math.min(wanted, free / 2));
    }
    long initial = roundUp(Math.min(wanted, ceiling), extent);
    if (initial > free) {
      throw new IOException(
          "no space for a snapshot: it needs "
              + Size.format(initial)
              + ", and volume group "
              + origin.name().group()
              + " has "
              + Size.format(free)
              + " free; add space with vgextend"
              + (free == 0 ? "" : ", or try --snapshot-size " + argument(free)));
    }
    return new Sizing(initial, ceiling, full, extent);
  }

  /**
   * The size to grow to, which is {@code size} itself while there is no need or no way.
   *
   * @param coming the bytes that are expected before a growth could take effect
   */
  long next(long size, long used, long coming, long free) {
    if (used + coming < size && used < size / 2) {
      return size;
    }
    // Each growth suspends the origin for a moment, so make few.
    long wanted = roundUp(Math.max(2 * size, used + 4 * coming), extent);
    return Math.max(size, Math.min(wanted, limit(size, free)));
  }

  long limit(long size, long free) {
    return Math.min(ceiling, size + free);
  }

  /** What to try after a snapshot of this size overflowed with this share of the check done. */
  long suggestion(long size, double progress) {
    double factor = Math.max(2, 1.5 / Math.max(progress, 0.1));
    return Math.min(full, roundUp((long) ((double) size * factor), extent));
  }

  /** A size as it can be typed. */
  static String argument(long bytes) {
    if (bytes % MIB != 0) {
      return bytes / 1024 + "K";
    }
    return bytes % (1024 * MIB) == 0 ? bytes / (1024 * MIB) + "G" : bytes / MIB + "M";
  }

  private static long roundUp(long bytes, long extent) {
    return (bytes + extent - 1) / extent * extent;
  }
}
