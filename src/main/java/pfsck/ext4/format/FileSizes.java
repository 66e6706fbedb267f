package pfsck.ext4.format;

/** The least and the greatest size that a file may record. */
public final class FileSizes {
  /** No file is larger without large_file, and no directory without large_dir. */
  public static final long SMALL = Integer.MAX_VALUE;

  private final int blockShift;
  private final long withExtents;
  private final long withPointers;

  public FileSizes(Layout layout) {
    this(layout, layout.has(Feature.HUGE_FILE));
  }

  /** The sizes that there would be with huge_file, or without. */
  public FileSizes(Layout layout, boolean huge) {
    blockShift = layout.blockShift();
    // The kernel allows no size whose blocks i_blocks could not count if the file had no holes.
    long countable = huge ? (1L << 48) - 1 : 0xFFFF_FFFFL >> (blockShift - 9);
    long reach = BlockMap.firstLogical(layout, BlockMap.INDIRECT_LEVELS + 1);
    withExtents = Math.min(0xFFFF_FFFFL, countable) << blockShift;
    withPointers = Math.min(reach, countable - indirectBlocks(layout, countable)) << blockShift;
  }

  /** How many indirect blocks it takes to map this many blocks, or as many as can be mapped. */
  private static long indirectBlocks(Layout layout, long blocks) {
    long count = 0;
    for (int levels = 1; levels <= BlockMap.INDIRECT_LEVELS; levels++) {
      long left = Math.max(0, blocks - BlockMap.firstLogical(layout, levels));
      long mapped = Math.min(left, BlockMap.span(layout, levels));
      for (int level = 1; level <= levels; level++) {
        count += (mapped + BlockMap.span(layout, level) - 1) / BlockMap.span(layout, level);
      }
    }
    return count;
  }

  /** The most that the kernel accepts in an inode with these flags. */
  public long greatest(int flags) {
    return (flags & Inode.EXTENTS) != 0 ? withExtents : withPointers;
  }

  /** Whether a verity file has a written block after its end, where its hashes could be. */
  public boolean leavesHashes(long size, long writtenEnd) {
    return (writtenEnd - 1) << blockShift >= size;
  }

  /** A file may end where its last written block begins; a verity tree lies wholly past the end. */
  public long least(int flags, long writtenEnd) {
    return (flags & Inode.VERITY) != 0 ? 0 : (writtenEnd - 1) << blockShift;
  }
}
