package pfsck.ext4.format;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.UUID;
import java.util.function.Consumer;
import pfsck.base.io.Overlay;

/** A copy of a superblock, valid or not. Threads may share it while none changes it. */
public final class Superblock {
  /** Where the primary copy is, in bytes, whatever the block size. */
  public static final int OFFSET = 1024;

  public static final int SIZE = 1024;
  public static final int EXT_MAGIC = 0xEF53;
  public static final int STATE_CLEAN = 1;
  public static final int STATE_ERRORS = 2;
  public static final int FLAG_SIGNED_HASH = 1;
  public static final int FLAG_UNSIGNED_HASH = 2;
  public static final int OS_HURD = 1;

  private static final int UUID_OFFSET = 0x68;
  private static final int JOURNAL_UUID_OFFSET = 0xD0;
  private static final int HASH_SEED_OFFSET = 0xEC;
  private static final int JOURNAL_BLOCKS_OFFSET = 0x10C;

  /** The integer fields, by offset and width. Some have a high half under the 64bit feature. */
  public enum Field {
    INODES(0x0, 4),
    BLOCKS(0x4, 4, 0x150),
    RESERVED_BLOCKS(0x8, 4, 0x154),
    FREE_BLOCKS(0xC, 4, 0x158),
    FREE_INODES(0x10, 4),
    FIRST_DATA_BLOCK(0x14, 4),
    LOG_BLOCK_SIZE(0x18, 4),
    LOG_CLUSTER_SIZE(0x1C, 4),
    BLOCKS_PER_GROUP(0x20, 4),
    CLUSTERS_PER_GROUP(0x24, 4),
    INODES_PER_GROUP(0x28, 4),
    MOUNT_TIME(0x2C, 4),
    WRITE_TIME(0x30, 4),
    MOUNT_COUNT(0x34, 2),
    MAX_MOUNT_COUNT(0x36, 2),
    MAGIC(0x38, 2),
    STATE(0x3A, 2),
    LAST_CHECK(0x40, 4),
    CHECK_INTERVAL(0x44, 4),
    CREATOR_OS(0x48, 4),
    REVISION(0x4C, 4),
    FIRST_INODE(0x54, 4),
    INODE_SIZE(0x58, 2),
    GROUP_NUMBER(0x5A, 2),
    COMPAT(0x5C, 4),
    INCOMPAT(0x60, 4),
    RO_COMPAT(0x64, 4),
    PREALLOC_DIR_BLOCKS(0xCD, 1),
    RESERVED_GDT_BLOCKS(0xCE, 2),
    JOURNAL_INODE(0xE0, 4),
    JOURNAL_DEVICE(0xE4, 4),
    LAST_ORPHAN(0xE8, 4),
    DEFAULT_HASH(0xFC, 1),
    JOURNAL_BACKUP_TYPE(0xFD, 1),
    DESCRIPTOR_SIZE(0xFE, 2),
    FIRST_META_GROUP(0x104, 4),
    MKFS_TIME(0x108, 4),
    MIN_EXTRA_SIZE(0x15C, 2),
    WANT_EXTRA_SIZE(0x15E, 2),
    FLAGS(0x160, 4),
    MMP_INTERVAL(0x166, 2),
    MMP_BLOCK(0x168, 8),
    LOG_GROUPS_PER_FLEX(0x174, 1),
    CHECKSUM_TYPE(0x175, 1),
    KIBIBYTES_WRITTEN(0x178, 8),
    ERROR_COUNT(0x194, 4),
    FIRST_ERROR_TIME(0x198, 4),
    LAST_ERROR_TIME(0x1CC, 4),
    LAST_ERROR_INODE(0x1D0, 4),
    LAST_ERROR_BLOCK(0x1D8, 8),
    USER_QUOTA_INODE(0x240, 4),
    GROUP_QUOTA_INODE(0x244, 4),
    OVERHEAD_CLUSTERS(0x248, 4),
    FIRST_BACKUP_GROUP(0x24C, 4),
    SECOND_BACKUP_GROUP(0x250, 4),
    PROJECT_QUOTA_INODE(0x26C, 4),
    CHECKSUM_SEED(0x270, 4),
    ENCODING(0x27C, 2),
    ENCODING_FLAGS(0x27E, 2),
    ORPHAN_FILE_INODE(0x280, 4),
    CHECKSUM(0x3FC, 4);

    private final int offset;
    private final int width;
    private final int high;

    Field(int offset, int width) {
      this(offset, width, 0);
    }

    Field(int offset, int width, int high) {
      this.offset = offset;
      this.width = width;
      this.high = high;
    }

    /** The field's place in the superblock, by which findings name it. */
    public int offset() {
      return offset;
    }
  }

  private final ByteBuffer bytes = ByteBuffer.allocate(SIZE).order(ByteOrder.LITTLE_ENDIAN);

  /** Copies the first {@link #SIZE} bytes of {@code source}. */
  public Superblock(ByteBuffer source) {
    bytes.put(0, source, 0, SIZE);
  }

  public long get(Field field) {
    long low =
        switch (field.width) {
          case 1 -> Byte.toUnsignedLong(bytes.get(field.offset));
          case 2 -> Short.toUnsignedLong(bytes.getShort(field.offset));
          case 4 -> Integer.toUnsignedLong(bytes.getInt(field.offset));
          default -> bytes.getLong(field.offset);
        };
    boolean wide = field.high != 0 && has(Feature.BIT64);
    return wide ? (long) bytes.getInt(field.high) << 32 | low : low;
  }

  public void set(Field field, long value) {
    switch (field.width) {
      case 1 -> bytes.put(field.offset, (byte) value);
      case 2 -> bytes.putShort(field.offset, (short) value);
      case 4 -> bytes.putInt(field.offset, (int) value);
      default -> bytes.putLong(field.offset, value);
    }
    if (field.high != 0 && has(Feature.BIT64)) {
      bytes.putInt(field.high, (int) (value >>> 32));
    }
  }

  public boolean has(Feature feature) {
    return (bytes.getInt(feature.word.offset) & feature.mask) != 0;
  }

  public void set(Feature feature, boolean on) {
    set(feature.word, on ? get(feature.word) | feature.mask : get(feature.word) & ~feature.mask);
  }

  public boolean hasMagic() {
    return get(Field.MAGIC) == EXT_MAGIC;
  }

  public UUID uuid() {
    return uuidAt(UUID_OFFSET);
  }

  /** The external journal's UUID, or the nil UUID. */
  public UUID journalUuid() {
    return uuidAt(JOURNAL_UUID_OFFSET);
  }

  /** The 16 bytes of {@link #uuid}, as a view. */
  public ByteBuffer uuidBytes() {
    return view(UUID_OFFSET, 16);
  }

  /** The 16 bytes of {@link #journalUuid}, as a view. */
  public ByteBuffer journalUuidBytes() {
    return view(JOURNAL_UUID_OFFSET, 16);
  }

  /** The four words that seed directory hashes, as a view. */
  public ByteBuffer hashSeed() {
    return view(HASH_SEED_OFFSET, 16);
  }

  /**
   * The backup of the journal inode, as a view: its 60-byte map, then its size, high half first.
   */
  public ByteBuffer journalBackup() {
    return view(JOURNAL_BLOCKS_OFFSET, 68);
  }

  /** The whole superblock, as a view. */
  public ByteBuffer bytes() {
    return view(0, SIZE);
  }

  public Superblock copy() {
    return new Superblock(bytes);
  }

  public long computeChecksum() {
    return Integer.toUnsignedLong(new Crc32c().of(~0, bytes(), 0, Field.CHECKSUM.offset));
  }

  public boolean checksumMatches() {
    return !has(Feature.METADATA_CSUM) || get(Field.CHECKSUM) == computeChecksum();
  }

  /** Makes the checksum valid after a change. */
  public void seal() {
    if (has(Feature.METADATA_CSUM)) {
      set(Field.CHECKSUM, computeChecksum());
    }
  }

  /** Changes the primary copy and says so, unless it is damaged: sealing it would hide that. */
  public static boolean changePrimary(Overlay overlay, Consumer<Superblock> change)
      throws IOException {
    Superblock primary = new Superblock(overlay.read(OFFSET, SIZE));
    if (!primary.hasMagic() || !primary.checksumMatches()) {
      return false;
    }
    change.accept(primary);
    primary.seal();
    overlay.write(OFFSET, primary.bytes());
    return true;
  }

  private ByteBuffer view(int offset, int length) {
    return bytes.slice(offset, length).order(ByteOrder.LITTLE_ENDIAN);
  }

  private UUID uuidAt(int offset) {
    return new UUID(
        Long.reverseBytes(bytes.getLong(offset)), Long.reverseBytes(bytes.getLong(offset + 8)));
  }
}
