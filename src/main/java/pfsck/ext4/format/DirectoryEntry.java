package pfsck.ext4.format;

import java.nio.ByteBuffer;

/** One directory entry in a buffer. Valid until the next {@link #wrap}; not thread-safe. */
public final class DirectoryEntry {
  public static final int HEADER_SIZE = 8;
  public static final int MIN_SIZE = 12;

  /** The size of the false entry that ends a leaf block and holds its checksum. */
  public static final int TAIL_SIZE = 12;

  /** What an entry of an encrypted, case-folded directory adds after its name: two hash words. */
  public static final int STORED_HASH_SIZE = 8;

  private static final int INODE = 0x0; // inode
  private static final int LENGTH = 0x4; // rec_len
  private static final int NAME_LENGTH = 0x6; // name_len
  private static final int TYPE = 0x7; // file_type
  private static final int LARGEST_BLOCK = 1 << 16;

  /** Inode 0, length 12, no name, and type 0xDE. */
  private static final long TAIL_HEADER = 0xDE00_000C_0000_0000L;

  private final boolean largestBlocks;
  private ByteBuffer buffer = Views.NOTHING;
  private int offset;

  public DirectoryEntry(Layout layout) {
    largestBlocks = layout.blockSize() == LARGEST_BLOCK;
  }

  /** The least room that an entry with this name takes. */
  public static int sizeFor(int nameLength) {
    return (HEADER_SIZE + nameLength + 3) & ~3;
  }

  /** Whether the block that ends at {@code end} ends in a checksum tail. */
  public static boolean hasTail(ByteBuffer buffer, int end) {
    return buffer.getLong(end - TAIL_SIZE) == TAIL_HEADER;
  }

  /** Writes a leaf block's tail with a valid checksum. */
  public static void seal(ByteBuffer buffer, int at, int size, Checksums checksums, int inodeSeed) {
    int tail = at + size - TAIL_SIZE;
    buffer.putLong(tail, TAIL_HEADER);
    buffer.putInt(tail + HEADER_SIZE, checksums.of(inodeSeed, buffer, at, size - TAIL_SIZE));
  }

  public DirectoryEntry wrap(ByteBuffer source, int at) {
    buffer = source;
    offset = at;
    return this;
  }

  public ByteBuffer buffer() {
    return buffer;
  }

  public int offset() {
    return offset;
  }

  /** The inode that the entry names, or 0 for an unused entry. */
  public long inode() {
    return Integer.toUnsignedLong(buffer.getInt(offset + INODE));
  }

  public void setInode(long inode) {
    buffer.putInt(offset + INODE, (int) inode);
  }

  /** The distance to the next entry. Sixteen bits cannot hold 64 KiB, which has two spellings. */
  public int length() {
    int stored = Short.toUnsignedInt(buffer.getShort(offset + LENGTH));
    return largestBlocks && (stored == 0 || stored == 0xFFFF) ? LARGEST_BLOCK : stored;
  }

  public void setLength(int length) {
    buffer.putShort(offset + LENGTH, (short) Math.min(length, 0xFFFF));
  }

  public int nameLength() {
    return Byte.toUnsignedInt(buffer.get(offset + NAME_LENGTH));
  }

  /** One of {@link FileType} under the filetype feature, and zero without it. */
  public int type() {
    return Byte.toUnsignedInt(buffer.get(offset + TYPE));
  }

  public void setType(int type) {
    buffer.put(offset + TYPE, (byte) type);
  }

  public int nameOffset() {
    return offset + HEADER_SIZE;
  }

  public byte[] name() {
    return Views.bytes(buffer, nameOffset(), nameLength());
  }

  public void setName(byte[] name) {
    buffer.put(offset + NAME_LENGTH, (byte) name.length).put(nameOffset(), name);
  }

  /** 1 for ".", 2 for "..", and 0 for any other name. */
  public int dots() {
    return dotsIn(buffer, nameOffset(), nameLength());
  }

  /** As {@link #dots}, for a name that may lie anywhere. */
  public static int dotsIn(ByteBuffer bytes, int at, int length) {
    boolean dotted =
        (length == 1 || length == 2) && bytes.get(at) == '.' && bytes.get(at + length - 1) == '.';
    return dotted ? length : 0;
  }

  /** The hash after the name, in an encrypted, case-folded directory. */
  public int storedHash() {
    return buffer.getInt(offset + sizeFor(nameLength()));
  }

  /** Whether the entry holds its name and ends, aligned, by {@code end}. */
  public boolean fitsBefore(int end) {
    if (end - offset < MIN_SIZE) {
      return false;
    }
    int length = length();
    return length >= MIN_SIZE
        && (length & 3) == 0
        && length <= end - offset
        && HEADER_SIZE + nameLength() <= length;
  }
}
