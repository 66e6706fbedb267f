package pfsck.ext4.format;

import java.nio.ByteBuffer;
import java.time.Instant;

/** One inode in a buffer. Valid until the next {@link #wrap}; not thread-safe. */
public final class Inode {
  public static final int BAD_BLOCKS = 1;
  public static final int ROOT = 2;
  public static final int USER_QUOTA = 3;
  public static final int GROUP_QUOTA = 4;
  public static final int BOOT_LOADER = 5;
  public static final int RESIZE = 7;
  public static final int JOURNAL = 8;

  public static final int IMMUTABLE = 0x10; // EXT4_IMMUTABLE_FL
  public static final int APPEND = 0x20; // EXT4_APPEND_FL
  public static final int ENCRYPTED = 0x800; // EXT4_ENCRYPT_FL
  public static final int INDEXED = 0x1000; // EXT4_INDEX_FL
  public static final int IMAGIC = 0x2000; // EXT4_IMAGIC_FL
  public static final int HUGE_FILE = 0x40000; // EXT4_HUGE_FILE_FL
  public static final int EXTENTS = 0x80000; // EXT4_EXTENTS_FL
  public static final int VERITY = 0x100000; // EXT4_VERITY_FL
  public static final int ATTRIBUTE_VALUE = 0x200000; // EXT4_EA_INODE_FL
  public static final int INLINE_DATA = 0x10000000; // EXT4_INLINE_DATA_FL
  public static final int CASEFOLD = 0x40000000; // EXT4_CASEFOLD_FL

  /** The size of the part that every inode has. */
  public static final int OLD_SIZE = 128;

  /** The bytes that hold block pointers, an extent root, a short symlink or inline data. */
  public static final int MAP_SIZE = 60;

  public static final int DIRECT_POINTERS = 12;
  public static final int POINTERS = 15;

  /** A directory with more links than this records one. */
  public static final int MAX_LINKS = 65_000;

  private static final int SECTOR_SHIFT = 9;

  static final int MODE = 0x0; // i_mode
  static final int UID = 0x2; // i_uid
  static final int SIZE = 0x4; // i_size_lo
  private static final int ACCESS_TIME = 0x8; // i_atime
  private static final int CHANGE_TIME = 0xC; // i_ctime
  private static final int MODIFY_TIME = 0x10; // i_mtime
  static final int DELETION_TIME = 0x14; // i_dtime
  static final int GID = 0x18; // i_gid
  static final int LINKS = 0x1A; // i_links_count
  static final int BLOCK_COUNT = 0x1C; // i_blocks_lo
  static final int FLAGS = 0x20; // i_flags
  private static final int VERSION = 0x24; // l_i_version
  static final int MAP = 0x28; // i_block
  static final int GENERATION = 0x64; // i_generation
  static final int ATTRIBUTE_BLOCK = 0x68; // i_file_acl_lo
  static final int SIZE_HIGH = 0x6C; // i_size_high
  static final int FRAGMENT_ADDRESS = 0x70; // i_obso_faddr
  static final int BLOCK_COUNT_HIGH = 0x74; // l_i_blocks_high
  static final int ATTRIBUTE_BLOCK_HIGH = 0x76; // l_i_file_acl_high
  static final int UID_HIGH = 0x78; // l_i_uid_high
  static final int GID_HIGH = 0x7A; // l_i_gid_high
  static final int CHECKSUM = 0x7C; // l_i_checksum_lo
  static final int EXTRA_SIZE = 0x80; // i_extra_isize
  static final int CHECKSUM_HIGH = 0x82; // i_checksum_hi
  private static final int CHANGE_TIME_EXTRA = 0x84; // i_ctime_extra
  private static final int BIRTH_TIME = 0x90; // i_crtime
  private static final int BIRTH_TIME_EXTRA = 0x94; // i_crtime_extra
  static final int PROJECT = 0x9C; // i_projid

  private final int recordSize;
  private final long allSectors;
  private ByteBuffer buffer = Views.NOTHING;
  private int offset;

  public Inode(Layout layout) {
    this.recordSize = layout.inodeSize();
    this.allSectors = layout.blocks() * (layout.blockSize() / 512);
  }

  /** Whether it counts more blocks than the file system has. */
  boolean countsTooManyBlocks() {
    return blockCount() > allSectors;
  }

  /** Views the inode at {@code at} in a little-endian buffer. */
  public Inode wrap(ByteBuffer source, int at) {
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

  public int mode() {
    return u16(MODE);
  }

  public void setMode(int value) {
    buffer.putShort(offset + MODE, (short) value);
  }

  public int links() {
    return u16(LINKS);
  }

  public void setLinks(int value) {
    buffer.putShort(offset + LINKS, (short) value);
  }

  public int flags() {
    return buffer.getInt(offset + FLAGS);
  }

  public void setFlags(int value) {
    buffer.putInt(offset + FLAGS, value);
  }

  public long accessTime() {
    return u32(ACCESS_TIME);
  }

  public void setAccessTime(long value) {
    buffer.putInt(offset + ACCESS_TIME, (int) value);
  }

  public long changeTime() {
    return u32(CHANGE_TIME);
  }

  public void setChangeTime(long value) {
    buffer.putInt(offset + CHANGE_TIME, (int) value);
  }

  /** The change time, as precisely as the inode holds it. */
  public Instant changed() {
    return time(CHANGE_TIME, CHANGE_TIME_EXTRA);
  }

  /** When the file was made, or 1970 if the inode has no room to say. */
  public Instant born() {
    return holds(BIRTH_TIME) ? time(BIRTH_TIME, BIRTH_TIME_EXTRA) : Instant.EPOCH;
  }

  /** The extra word has two more bits of seconds, and above them the nanoseconds. */
  private Instant time(int field, int extraField) {
    long extra = holds(extraField) ? u32(extraField) : 0;
    return Instant.ofEpochSecond(buffer.getInt(offset + field) + ((extra & 3) << 32), extra >>> 2);
  }

  private boolean holds(int field) {
    return OLD_SIZE + extraSize() >= field + Integer.BYTES;
  }

  public long modifyTime() {
    return u32(MODIFY_TIME);
  }

  public void setModifyTime(long value) {
    buffer.putInt(offset + MODIFY_TIME, (int) value);
  }

  public long deletionTime() {
    return u32(DELETION_TIME);
  }

  public void setDeletionTime(long value) {
    buffer.putInt(offset + DELETION_TIME, (int) value);
  }

  public long version() {
    return u32(VERSION);
  }

  public void setVersion(long value) {
    buffer.putInt(offset + VERSION, (int) value);
  }

  public int generation() {
    return buffer.getInt(offset + GENERATION);
  }

  public void setGeneration(int value) {
    buffer.putInt(offset + GENERATION, value);
  }

  public long fragmentAddress() {
    return u32(FRAGMENT_ADDRESS);
  }

  public void setFragmentAddress(long value) {
    buffer.putInt(offset + FRAGMENT_ADDRESS, (int) value);
  }

  /** One of {@link FileType}. */
  public int type() {
    return FileType.ofMode(mode());
  }

  /** Whether any of these flags is set. */
  public boolean has(int flags) {
    return (flags() & flags) != 0;
  }

  public long uid() {
    return u16(UID) | (long) u16(UID_HIGH) << 16;
  }

  public long gid() {
    return u16(GID) | (long) u16(GID_HIGH) << 16;
  }

  public long project() {
    return holds(PROJECT) ? u32(PROJECT) : 0;
  }

  /** The size in bytes. Negative where the top bit is set, which no valid size has. */
  public long size() {
    return u32(SIZE) | u32(SIZE_HIGH) << 32;
  }

  public void setSize(long bytes) {
    buffer.putInt(offset + SIZE, (int) bytes).putInt(offset + SIZE_HIGH, (int) (bytes >>> 32));
  }

  /** The unit of the block count of an inode with these flags: log2 of its size in bytes. */
  public static int blockCountShift(Layout layout, int flags) {
    return (flags & HUGE_FILE) != 0 && layout.has(Feature.HUGE_FILE)
        ? layout.blockShift()
        : SECTOR_SHIFT;
  }

  /** The block count of an inode with these flags that owns this many clusters. */
  public static long blockCountOf(Layout layout, int flags, long clusters) {
    return clusters
        << (layout.clusterShift() + layout.blockShift() - blockCountShift(layout, flags));
  }

  /** All 48 bits of the block count, in the unit of {@link #blockCountShift}. */
  public long blockCount() {
    return u32(BLOCK_COUNT) | (long) u16(BLOCK_COUNT_HIGH) << 32;
  }

  public void setBlockCount(long count) {
    buffer.putInt(offset + BLOCK_COUNT, (int) count);
    buffer.putShort(offset + BLOCK_COUNT_HIGH, (short) (count >>> 32));
  }

  /** All 48 bits of the attribute block's number; the high 16 belong to the 64bit feature. */
  public long attributeBlock() {
    return u32(ATTRIBUTE_BLOCK) | (long) u16(ATTRIBUTE_BLOCK_HIGH) << 32;
  }

  public void setAttributeBlock(long block) {
    buffer.putInt(offset + ATTRIBUTE_BLOCK, (int) block);
    buffer.putShort(offset + ATTRIBUTE_BLOCK_HIGH, (short) (block >>> 32));
  }

  /** Where the {@link #MAP_SIZE} bytes of the map are in {@link #buffer}. */
  public int mapOffset() {
    return offset + MAP;
  }

  public long pointer(int index) {
    return u32(MAP + Integer.BYTES * index);
  }

  public void setPointer(int index, long block) {
    buffer.putInt(mapOffset() + Integer.BYTES * index, (int) block);
  }

  /** A symlink short enough to keep its target in the map. */
  public boolean isFastSymlink() {
    return type() == FileType.SYMLINK && size() > 0 && size() < MAP_SIZE && !has(INLINE_DATA);
  }

  /** Whether the map's bytes hold block pointers or an extent root. */
  public boolean hasMap() {
    return FileType.hasData(type()) && !has(INLINE_DATA) && !isFastSymlink();
  }

  public boolean hasBlankMap() {
    return Views.isZero(buffer, mapOffset(), MAP_SIZE);
  }

  /** How much of the inode beyond {@link #OLD_SIZE} holds fields; attributes follow. */
  public int extraSize() {
    return recordSize > OLD_SIZE ? u16(EXTRA_SIZE) : 0;
  }

  /** Whether {@link #extraSize} is whole words, and fits. */
  public boolean hasValidExtraSize() {
    return OLD_SIZE + extraSize() <= recordSize && extraSize() % Integer.BYTES == 0;
  }

  public void setExtraSize(int bytes) {
    buffer.putShort(offset + EXTRA_SIZE, (short) bytes);
  }

  /** For an {@link #ATTRIBUTE_VALUE} inode, how many attributes it says refer to it. */
  public long valueReferences() {
    return changeTime() << 32 | version();
  }

  public void setValueReferences(long count) {
    setChangeTime(count >>> 32);
    setVersion(count);
  }

  public boolean hasWideChecksum() {
    return OLD_SIZE + extraSize() >= CHECKSUM_HIGH + Short.BYTES;
  }

  public int checksum() {
    return u16(CHECKSUM) | (hasWideChecksum() ? u16(CHECKSUM_HIGH) << 16 : 0);
  }

  public void setChecksum(int value) {
    buffer.putShort(offset + CHECKSUM, (short) value);
    if (hasWideChecksum()) {
      buffer.putShort(offset + CHECKSUM_HIGH, (short) (value >>> 16));
    }
  }

  /** Whether the inode has never been written, and so has no checksum either. */
  public boolean isBlank() {
    return Views.isZero(buffer, offset, OLD_SIZE);
  }

  int recordSize() {
    return recordSize;
  }

  private int u16(int field) {
    return Short.toUnsignedInt(buffer.getShort(offset + field));
  }

  private long u32(int field) {
    return Integer.toUnsignedLong(buffer.getInt(offset + field));
  }
}
