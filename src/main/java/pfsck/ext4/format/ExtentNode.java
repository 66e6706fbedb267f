package pfsck.ext4.format;

import java.nio.ByteBuffer;

/**
 * One node of an extent tree, in an inode or a block. Entries may be read once {@link
 * #isWellFormed} holds. Valid until the next {@link #wrap}; not thread-safe.
 */
public final class ExtentNode {
  public static final int EXTENT_MAGIC = 0xF30A;
  public static final int HEADER_SIZE = 12;
  public static final int ENTRY_SIZE = 12;

  /** The longest written extent. A longer length marks an unwritten one, by this much shorter. */
  public static final int MAX_LENGTH = 32_768;

  /** No tree of 2^32 blocks needs more levels than this below its root. */
  public static final int MAX_DEPTH = 5;

  /** Every extent ends by this logical block. The kernel adds its start and length in 32 bits. */
  public static final long LOGICAL_LIMIT = (1L << Integer.SIZE) - 1;

  private static final int MAGIC = 0x0; // eh_magic
  private static final int ENTRIES = 0x2; // eh_entries
  private static final int LIMIT = 0x4; // eh_max
  private static final int DEPTH = 0x6; // eh_depth
  private static final int LOGICAL = 0x0; // ee_block, ei_block
  private static final int LENGTH = 0x4; // ee_len
  private static final int START_HIGH = 0x6; // ee_start_hi
  private static final int START = 0x8; // ee_start_lo
  private static final int CHILD = 0x4; // ei_leaf_lo
  private static final int CHILD_HIGH = 0x8; // ei_leaf_hi

  private ByteBuffer buffer = Views.NOTHING;
  private int offset;
  private int capacity;

  /** Whether an extent is right in itself, whatever its neighbours are. */
  public static boolean isValid(Layout layout, long logical, long start, long length) {
    return layout.holdsRun(start, length) && logical + length <= LOGICAL_LIMIT;
  }

  public ExtentNode wrap(ByteBuffer source, int at, int size) {
    buffer = source;
    offset = at;
    capacity = (size - HEADER_SIZE) / ENTRY_SIZE;
    return this;
  }

  public ExtentNode wrap(Inode inode) {
    return wrap(inode.buffer(), inode.mapOffset(), Inode.MAP_SIZE);
  }

  public int magic() {
    return u16(offset + MAGIC);
  }

  public int entries() {
    return u16(offset + ENTRIES);
  }

  public int limit() {
    return u16(offset + LIMIT);
  }

  public int depth() {
    return u16(offset + DEPTH);
  }

  /** How many entries the node has room for. */
  public int capacity() {
    return capacity;
  }

  /** The limit may leave room for a tail of up to two entries' size. */
  public boolean isWellFormed() {
    int limit = limit();
    return magic() == EXTENT_MAGIC
        && entries() <= limit
        && limit <= capacity
        && limit >= capacity - 2;
  }

  /** Whether this is the root of a tree, going by its header alone and not by the inode's flag. */
  public boolean looksLikeRoot(Layout layout) {
    return isWellFormed() && depth() <= MAX_DEPTH && layout.has(Feature.EXTENT);
  }

  /** In a block, how many bytes the checksum covers; it is stored right after them. */
  public int checksummedSize() {
    return HEADER_SIZE + ENTRY_SIZE * limit();
  }

  public int checksum() {
    return buffer.getInt(offset + checksummedSize());
  }

  public long logical(int index) {
    return u32(entry(index) + LOGICAL);
  }

  /** In an index node, the block of a child. */
  public long child(int index) {
    return u32(entry(index) + CHILD) | (long) u16(entry(index) + CHILD_HIGH) << 32;
  }

  /** In a leaf, the first block of an extent. */
  public long start(int index) {
    return u32(entry(index) + START) | (long) u16(entry(index) + START_HIGH) << 32;
  }

  public int length(int index) {
    int stored = u16(entry(index) + LENGTH);
    return stored > MAX_LENGTH ? stored - MAX_LENGTH : stored;
  }

  public boolean isUnwritten(int index) {
    return u16(entry(index) + LENGTH) > MAX_LENGTH;
  }

  /** Copies the entries to the front of the array, for {@link ExtentWords}. */
  public int[] load(Words words) {
    return words.load(buffer, entry(0), ENTRY_SIZE * entries());
  }

  /** Writes a header for a node that uses all its room. */
  public void setHeader(int entries, int depth) {
    buffer.putShort(offset + MAGIC, (short) EXTENT_MAGIC);
    buffer.putShort(offset + ENTRIES, (short) entries);
    buffer.putShort(offset + LIMIT, (short) capacity);
    buffer.putShort(offset + DEPTH, (short) depth);
  }

  public void setExtent(int index, long logical, long start, int length, boolean unwritten) {
    int at = entry(index);
    buffer.putInt(at + LOGICAL, (int) logical);
    buffer.putShort(at + LENGTH, (short) (unwritten ? length + MAX_LENGTH : length));
    buffer.putShort(at + START_HIGH, (short) (start >>> 32)).putInt(at + START, (int) start);
  }

  public void setChild(int index, long logical, long block) {
    int at = entry(index);
    buffer.putInt(at + LOGICAL, (int) logical).putInt(at + CHILD, (int) block);
    buffer.putInt(at + CHILD_HIGH, (int) (block >>> 32));
  }

  /** Makes the checksum of a node in a block valid after a change. */
  public void seal(Checksums checksums, int inodeSeed) {
    buffer.putInt(offset + checksummedSize(), computeChecksum(checksums, inodeSeed));
  }

  public int computeChecksum(Checksums checksums, int inodeSeed) {
    return checksums.of(inodeSeed, buffer, offset, checksummedSize());
  }

  private int entry(int index) {
    return offset + HEADER_SIZE + ENTRY_SIZE * index;
  }

  private int u16(int at) {
    return Short.toUnsignedInt(buffer.getShort(at));
  }

  private long u32(int at) {
    return Integer.toUnsignedLong(buffer.getInt(at));
  }
}
