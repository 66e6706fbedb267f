package pfsck.ext4.format;

import java.nio.ByteBuffer;

/**
 * The root or an interior node of a directory's hashed index. To code that knows no index, the root
 * looks like "." and "..", and an interior node like one unused entry. Valid until the next wrap;
 * not thread-safe.
 */
public final class HtreeNode {
  public static final int ROOT_INFO = 0x18; // dx_root_info.reserved_zero
  public static final int ROOT_INFO_SIZE = 8;
  public static final int ENTRY_SIZE = 8;

  /** The root flag that says the index has a format that we do not know. */
  public static final int INCOMPATIBLE = 1;

  private static final int HASH_VERSION = 0x1C; // hash_version
  private static final int INFO_LENGTH = 0x1D; // info_length
  private static final int LEVELS = 0x1E; // indirect_levels
  private static final int ROOT_FLAGS = 0x1F; // unused_flags
  private static final int TAIL_SIZE = 8;
  private static final int BLOCK_MASK = 0x0FFF_FFFF;

  private final Layout layout;
  private ByteBuffer buffer = Views.NOTHING;
  private int offset;
  private int entries;

  public HtreeNode(Layout layout) {
    this.layout = layout;
  }

  public HtreeNode wrapRoot(ByteBuffer source, int at) {
    return wrap(source, at, ROOT_INFO + ROOT_INFO_SIZE);
  }

  public HtreeNode wrapInterior(ByteBuffer source, int at) {
    return wrap(source, at, DirectoryEntry.HEADER_SIZE);
  }

  private HtreeNode wrap(ByteBuffer source, int at, int header) {
    buffer = source;
    offset = at;
    entries = at + header;
    return this;
  }

  /** The root's reserved word, which is zero. */
  public int reserved() {
    return buffer.getInt(offset + ROOT_INFO);
  }

  public int hashVersion() {
    return Byte.toUnsignedInt(buffer.get(offset + HASH_VERSION));
  }

  public int infoLength() {
    return Byte.toUnsignedInt(buffer.get(offset + INFO_LENGTH));
  }

  /** How many levels of interior nodes lie between the root and the leaves. */
  public int levels() {
    return Byte.toUnsignedInt(buffer.get(offset + LEVELS));
  }

  public int maxLevels() {
    return layout.has(Feature.LARGE_DIR) ? 2 : 1;
  }

  public int rootFlags() {
    return Byte.toUnsignedInt(buffer.get(offset + ROOT_FLAGS));
  }

  public void setRootInfo(int hashVersion, int levels) {
    buffer.putLong(offset + ROOT_INFO, 0).put(offset + HASH_VERSION, (byte) hashVersion);
    buffer.put(offset + INFO_LENGTH, (byte) ROOT_INFO_SIZE).put(offset + LEVELS, (byte) levels);
  }

  /** How many entries there is room for, which is what {@link #limit} should say. */
  public int capacity() {
    int room = offset + layout.blockSize() - entries;
    return (layout.hasChecksums() ? room - TAIL_SIZE : room) / ENTRY_SIZE;
  }

  public int limit() {
    return Short.toUnsignedInt(buffer.getShort(entries));
  }

  public int count() {
    return Short.toUnsignedInt(buffer.getShort(entries + Short.BYTES));
  }

  /** Sets the count, and the limit to the capacity. */
  public void setCount(int count) {
    buffer.putShort(entries, (short) capacity()).putShort(entries + Short.BYTES, (short) count);
  }

  /**
   * The lowest hash under an entry; the first entry has none. A set low bit says that names with
   * this hash are under the previous entry too.
   */
  public int hash(int index) {
    return index == 0 ? 0 : buffer.getInt(entries + ENTRY_SIZE * index);
  }

  /** The entry's child, as a block of the directory. */
  public int block(int index) {
    return buffer.getInt(entries + ENTRY_SIZE * index + Integer.BYTES) & BLOCK_MASK;
  }

  public void setEntry(int index, int hash, int block) {
    if (index > 0) {
      buffer.putInt(entries + ENTRY_SIZE * index, hash);
    }
    buffer.putInt(entries + ENTRY_SIZE * index + Integer.BYTES, block);
  }

  public int checksum() {
    return buffer.getInt(tail() + Integer.BYTES);
  }

  /** Covers the entries in use, then the tail. The count must be within the capacity. */
  public int computeChecksum(Checksums checksums, int inodeSeed) {
    int used = checksums.of(inodeSeed, buffer, offset, entries - offset + ENTRY_SIZE * count());
    return Crc32c.ofInt(Crc32c.ofInt(used, buffer.getInt(tail())), 0);
  }

  /** Makes the checksum valid after a change. */
  public void seal(Checksums checksums, int inodeSeed) {
    buffer.putInt(tail() + Integer.BYTES, computeChecksum(checksums, inodeSeed));
  }

  private int tail() {
    return entries + ENTRY_SIZE * capacity();
  }
}
