package pfsck.ext4.format;

/** The least and the greatest size that a file may record. */
public final class FileSizes {
  /** No file is larger without large_file, and no directory without large_dir. */
  public static final long SMALL = Integer.MAX_VALUE;

  private final int blockShift;
  private final long withExtents;
  private final long withPointers;

  public FileSizes(Layout layout) {
    blockShift = layout.blockShift();
    withExtents = (1L << (Integer.SIZE + blockShift)) - 1;
    withPointers = BlockMap.firstLogical(layout, BlockMap.INDIRECT_LEVELS + 1) << blockShift;
  }

  /** As far as the map of an inode with these flags can reach. */
  public long greatest(int flags) {
    return (flags & Inode.EXTENTS) != 0 ? withExtents : withPointers;
  }

  /** A file may end where its last written block begins; a verity tree lies wholly past the end. */
  public long least(int flags, long writtenEnd) {
    return (flags & Inode.VERITY) != 0 ? 0 : (writtenEnd - 1) << blockShift;
  }
}
