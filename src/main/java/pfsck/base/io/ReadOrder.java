package pfsck.base.io;

/**
 * How to read one device.
 *
 * @param gap reading through this many bytes is cheaper than another request
 * @param minimum a shorter read costs as much as one of this many bytes
 * @param longest the most bytes in one read
 * @param depth how many reads are kept on their way
 */
public record ReadOrder(DiskKind kind, int gap, int minimum, int longest, int depth) {
  public static final ReadOrder SOLID =
      new ReadOrder(
          DiskKind.SOLID,
          8 << 10,
          0,
          Readahead.MAX_LENGTH,
          queue(2 * Runtime.getRuntime().availableProcessors()));

  /** A short read is still in the CPU's cache when the kernel has copied it. */
  static final ReadOrder CACHED =
      new ReadOrder(DiskKind.SOLID, SOLID.gap, 0, 128 << 10, SOLID.depth);

  /** A fifth of a turn of a platter. It passes under the head whether it is read or not. */
  private static final int ROTATING_GAP = 256 << 10;

  /** Cloud volumes allow about one request for this many bytes that they allow. */
  private static final int CLOUD_MINIMUM = 40 << 10;

  /** Cloud volumes count a longer read as several requests. */
  private static final int CLOUD_LONGEST = 256 << 10;

  /** The largest block. */
  private static final int SHORTEST_LONGEST = 64 << 10;

  private static final int SHALLOWEST = 8;
  private static final int NETWORK_DEPTH = 32;
  private static final int DEPTH_PER_SPINDLE = 4;

  /** For a kind other than {@link DiskKind#AUTO}. */
  public static ReadOrder of(DiskKind kind, Disk disk) {
    if (kind == DiskKind.SOLID) {
      return SOLID;
    }
    int longest = Math.max(SHORTEST_LONGEST, disk.longestRead() & -SHORTEST_LONGEST);
    // A slow disk that does not claim to rotate is some array across a network.
    int depth =
        queue(
            kind == DiskKind.ROTATING && disk.rotating()
                ? DEPTH_PER_SPINDLE * disk.spindles()
                : NETWORK_DEPTH);
    if (disk.throttled()) {
      // The bytes of a gap would count against the rate.
      return new ReadOrder(kind, SOLID.gap, 0, longest, depth);
    }
    return kind == DiskKind.ROTATING
        ? new ReadOrder(kind, ROTATING_GAP, 0, longest, depth)
        : new ReadOrder(kind, 0, CLOUD_MINIMUM, Math.min(longest, CLOUD_LONGEST), depth);
  }

  private static int queue(int wanted) {
    return Math.max(SHALLOWEST, Math.min(64, wanted));
  }

  /** Whether all workers' reads go through one {@link Sweep}. Otherwise each reads for itself. */
  public boolean sweeps() {
    return kind != DiskKind.SOLID;
  }

  /** Whether coming back for a block costs more than letting the queue run empty to wait for it. */
  boolean hasOneArm() {
    return kind == DiskKind.ROTATING && depth == SHALLOWEST;
  }

  /** Whether a read of {@code length} bytes should go on, over {@code skipped}, to {@code more}. */
  boolean joins(long length, long skipped, long more) {
    long joined = length + skipped + more;
    return joined <= longest
        && (skipped <= gap || joined <= Math.max(minimum, length) + Math.max(minimum, more));
  }
}
