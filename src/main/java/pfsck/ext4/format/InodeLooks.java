package pfsck.ext4.format;

/** What an inode's own fields suggest that it is, whatever its checksum says. */
public final class InodeLooks {
  /** One fault spoils one field, or two neighbours. Random bytes spoil nearly all. */
  private static final int ODDITIES_OF_NOISE = 3;

  /** No file has a size or a block number with more bits than this, in practice. */
  private static final int PLAUSIBLE_BITS = 44;

  /** The flags of compression, and the others that no Linux driver sets. */
  private static final int UNUSED_FLAGS = 0x8D40_0600;

  private InodeLooks() {}

  /** Whether it has links and a type, was not deleted, and is not noise. */
  public static boolean isFile(Inode inode) {
    return inode.links() > 0
        && inode.type() != FileType.UNKNOWN
        && inode.deletionTime() == 0
        && !isNoise(inode);
  }

  /** Whether something other than an inode was written here. */
  public static boolean isNoise(Inode inode) {
    return oddities(inode) >= ODDITIES_OF_NOISE;
  }

  /** Whether more than one field is impossible, which with a failed checksum is noise enough. */
  public static boolean isOdd(Inode inode) {
    return oddities(inode) > 1;
  }

  private static int oddities(Inode inode) {
    int extra = inode.extraSize();
    return count(inode.type() == FileType.UNKNOWN && inode.links() != 0)
        + count(inode.links() != 0 && inode.deletionTime() != 0)
        + count(inode.fragmentAddress() != 0)
        + count(inode.has(UNUSED_FLAGS))
        + count(inode.size() >>> PLAUSIBLE_BITS != 0)
        + count(inode.countsTooManyBlocks())
        + count(inode.attributeBlock() >>> PLAUSIBLE_BITS != 0)
        + count(extra > inode.recordSize() - Inode.OLD_SIZE || extra % Integer.BYTES != 0);
  }

  private static int count(boolean odd) {
    return odd ? 1 : 0;
  }
}
