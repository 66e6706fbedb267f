package pfsck.ext4.format;

/** The fields of an inode that begins at word {@code at} of a {@link Words} array. */
public final class InodeWords {
  private static final int ROOT_CAPACITY = 4;

  private InodeWords() {}

  public static int type(int[] words, int at) {
    return FileType.ofMode(words[at + Inode.MODE / 4]);
  }

  public static int links(int[] words, int at) {
    return words[at + Inode.LINKS / 4] >>> 16;
  }

  public static int flags(int[] words, int at) {
    return words[at + Inode.FLAGS / 4];
  }

  public static int generation(int[] words, int at) {
    return words[at + Inode.GENERATION / 4];
  }

  public static long size(int[] words, int at) {
    return (long) words[at + Inode.SIZE_HIGH / 4] << 32
        | (words[at + Inode.SIZE / 4] & 0xFFFF_FFFFL);
  }

  /** Unsigned. */
  public static int deletionTime(int[] words, int at) {
    return words[at + Inode.DELETION_TIME / 4];
  }

  public static int fragmentAddress(int[] words, int at) {
    return words[at + Inode.FRAGMENT_ADDRESS / 4];
  }

  /** The low 32 bits. */
  public static int blockCount(int[] words, int at) {
    return words[at + Inode.BLOCK_COUNT / 4];
  }

  /** Zero unless the inode has an attribute block, or more than 32 bits of block count. */
  public static int rareHoldings(int[] words, int at) {
    return words[at + Inode.ATTRIBUTE_BLOCK / 4] | words[at + Inode.BLOCK_COUNT_HIGH / 4];
  }

  public static long uid(int[] words, int at) {
    return words[at + Inode.UID / 4] >>> 16 | (words[at + Inode.UID_HIGH / 4] & 0xFFFFL) << 16;
  }

  public static long gid(int[] words, int at) {
    return (words[at + Inode.GID / 4] & 0xFFFF) | (words[at + Inode.GID_HIGH / 4] & 0xFFFF_0000L);
  }

  public static long project(int[] words, int at, int extraSize) {
    boolean present = extraSize >= Inode.PROJECT + Integer.BYTES - Inode.OLD_SIZE;
    return present ? words[at + Inode.PROJECT / 4] & 0xFFFF_FFFFL : 0;
  }

  /** Only for an inode that is larger than {@link Inode#OLD_SIZE}. */
  public static int extraSize(int[] words, int at) {
    return words[at + Inode.EXTRA_SIZE / 4] & 0xFFFF;
  }

  /** The word after the extra fields, where the mark of attributes would be. */
  public static int attributeMark(int at, int extraSize) {
    return at + ((Inode.OLD_SIZE + extraSize) >> 2);
  }

  /** As {@link Inode#isBlank}. */
  public static boolean isBlank(int[] words, int at) {
    for (int i = at, end = at + Inode.OLD_SIZE / 4; i < end; i += 4) {
      if ((words[i] | words[i + 1] | words[i + 2] | words[i + 3]) != 0) {
        return false;
      }
    }
    return true;
  }

  /** How much of the map comes before a zero byte. */
  public static int mapLengthBeforeZero(int[] words, int at) {
    int length = 0;
    while (length < Inode.MAP_SIZE
        && (words[at + Inode.MAP / 4 + (length >> 2)] >>> (length << 3) & 0xFF) != 0) {
      length++;
    }
    return length;
  }

  /** How many extents the map holds if it is a well-formed root without children; else -1. */
  public static int rootExtents(int[] words, int at) {
    int header = words[at + Inode.MAP / 4];
    int entries = header >>> 16;
    int wrong =
        ((char) header ^ ExtentNode.EXTENT_MAGIC) | (words[at + Inode.MAP / 4 + 1] ^ ROOT_CAPACITY);
    return wrong != 0 || entries > ROOT_CAPACITY ? -1 : entries;
  }

  /** The word where an extent of the root is, for {@link ExtentWords}. */
  public static int extent(int at, int index) {
    return at + (Inode.MAP + ExtentNode.HEADER_SIZE) / 4 + index * ExtentWords.SIZE;
  }
}
