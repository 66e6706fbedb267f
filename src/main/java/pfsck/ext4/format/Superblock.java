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

  private static final int UUID_OFFSET = 0x68; // s_uuid
  private static final int LABEL_OFFSET = 0x78; // s_volume_name
  private static final int JOURNAL_UUID_OFFSET = 0xD0; // s_journal_uuid
  private static final int HASH_SEED_OFFSET = 0xEC; // s_hash_seed
  private static final int MOUNT_OPTIONS_OFFSET = 0x200; // s_mount_opts
  private static final int JOURNAL_BLOCKS_OFFSET = 0x10C; // s_jnl_blocks

  /** The integer fields, by offset and width. Some have a high half under the 64bit feature. */
  public enum Field {
    INODES("s_inodes_count", 0x0, 4),
    BLOCKS("s_blocks_count", 0x4, 4, 0x150),
    RESERVED_BLOCKS("s_r_blocks_count", 0x8, 4, 0x154),
    FREE_BLOCKS("s_free_blocks_count", 0xC, 4, 0x158),
    FREE_INODES("s_free_inodes_count", 0x10, 4),
    FIRST_DATA_BLOCK("s_first_data_block", 0x14, 4),
    LOG_BLOCK_SIZE("s_log_block_size", 0x18, 4),
    LOG_CLUSTER_SIZE("s_log_cluster_size", 0x1C, 4),
    BLOCKS_PER_GROUP("s_blocks_per_group", 0x20, 4),
    CLUSTERS_PER_GROUP("s_clusters_per_group", 0x24, 4),
    INODES_PER_GROUP("s_inodes_per_group", 0x28, 4),
    MOUNT_TIME("s_mtime", 0x2C, 4),
    WRITE_TIME("s_wtime", 0x30, 4),
    MOUNT_COUNT("s_mnt_count", 0x34, 2),
    MAX_MOUNT_COUNT("s_max_mnt_count", 0x36, 2),
    MAGIC("s_magic", 0x38, 2),
    STATE("s_state", 0x3A, 2),
    LAST_CHECK("s_lastcheck", 0x40, 4),
    CHECK_INTERVAL("s_checkinterval", 0x44, 4),
    CREATOR_OS("s_creator_os", 0x48, 4),
    REVISION("s_rev_level", 0x4C, 4),
    FIRST_INODE("s_first_ino", 0x54, 4),
    INODE_SIZE("s_inode_size", 0x58, 2),
    GROUP_NUMBER("s_block_group_nr", 0x5A, 2),
    COMPAT("s_feature_compat", 0x5C, 4),
    INCOMPAT("s_feature_incompat", 0x60, 4),
    RO_COMPAT("s_feature_ro_compat", 0x64, 4),
    PREALLOC_DIR_BLOCKS("s_prealloc_dir_blocks", 0xCD, 1),
    RESERVED_GDT_BLOCKS("s_reserved_gdt_blocks", 0xCE, 2),
    JOURNAL_INODE("s_journal_inum", 0xE0, 4),
    JOURNAL_DEVICE("s_journal_dev", 0xE4, 4),
    LAST_ORPHAN("s_last_orphan", 0xE8, 4),
    DEFAULT_HASH("s_def_hash_version", 0xFC, 1),
    JOURNAL_BACKUP_TYPE("s_jnl_backup_type", 0xFD, 1),
    DESCRIPTOR_SIZE("s_desc_size", 0xFE, 2),
    DEFAULT_MOUNT_OPTIONS("s_default_mount_opts", 0x100, 4),
    FIRST_META_GROUP("s_first_meta_bg", 0x104, 4),
    MKFS_TIME("s_mkfs_time", 0x108, 4),
    MIN_EXTRA_SIZE("s_min_extra_isize", 0x15C, 2),
    WANT_EXTRA_SIZE("s_want_extra_isize", 0x15E, 2),
    FLAGS("s_flags", 0x160, 4),
    MMP_INTERVAL("s_mmp_update_interval", 0x166, 2),
    MMP_BLOCK("s_mmp_block", 0x168, 8),
    LOG_GROUPS_PER_FLEX("s_log_groups_per_flex", 0x174, 1),
    CHECKSUM_TYPE("s_checksum_type", 0x175, 1),
    ENCRYPTION_LEVEL("s_encryption_level", 0x176, 1),
    KIBIBYTES_WRITTEN("s_kbytes_written", 0x178, 8),
    ERROR_COUNT("s_error_count", 0x194, 4),
    FIRST_ERROR_TIME("s_first_error_time", 0x198, 4),
    LAST_ERROR_TIME("s_last_error_time", 0x1CC, 4),
    LAST_ERROR_INODE("s_last_error_ino", 0x1D0, 4),
    LAST_ERROR_BLOCK("s_last_error_block", 0x1D8, 8),
    MOUNT_OPTIONS_END("s_mount_opts[63]", 0x23F, 1),
    USER_QUOTA_INODE("s_usr_quota_inum", 0x240, 4),
    GROUP_QUOTA_INODE("s_grp_quota_inum", 0x244, 4),
    OVERHEAD_CLUSTERS("s_overhead_clusters", 0x248, 4),
    FIRST_BACKUP_GROUP("s_backup_bgs[0]", 0x24C, 4),
    SECOND_BACKUP_GROUP("s_backup_bgs[1]", 0x250, 4),
    PROJECT_QUOTA_INODE("s_prj_quota_inum", 0x26C, 4),
    CHECKSUM_SEED("s_checksum_seed", 0x270, 4),
    ENCODING("s_encoding", 0x27C, 2),
    ENCODING_FLAGS("s_encoding_flags", 0x27E, 2),
    ORPHAN_FILE_INODE("s_orphan_file_inum", 0x280, 4),
    CHECKSUM("s_checksum", 0x3FC, 4);

    private final String kernelName;
    private final int offset;
    private final int width;
    private final int high;

    Field(String kernelName, int offset, int width) {
      this(kernelName, offset, width, 0);
    }

    Field(String kernelName, int offset, int width, int high) {
      this.kernelName = kernelName;
      this.offset = offset;
      this.width = width;
      this.high = high;
    }

    /** The field that starts at this offset. */
    public static Field at(long offset) {
      for (Field field : values()) {
        if (field.offset == offset) {
          return field;
        }
      }
      throw new IllegalArgumentException("no field starts at offset " + offset);
    }

    public String kernelName() {
      return kernelName;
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

  /** The label, which may be empty. */
  public byte[] label() {
    int length = 0;
    while (length < 16 && bytes.get(LABEL_OFFSET + length) != 0) {
      length++;
    }
    return Views.bytes(bytes, LABEL_OFFSET, length);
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

  /** Whether the text of the mount options ends within its field. */
  public boolean mountOptionsEnd() {
    for (int at = MOUNT_OPTIONS_OFFSET; at <= Field.MOUNT_OPTIONS_END.offset; at++) {
      if (bytes.get(at) == 0) {
        return true;
      }
    }
    return false;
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
