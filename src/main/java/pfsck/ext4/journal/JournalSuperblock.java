package pfsck.ext4.journal;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import pfsck.ext4.format.Crc32c;

/** A copy of a journal's superblock, valid or not. All of a journal is big-endian. */
public final class JournalSuperblock {
  static final int SIZE = 1024;
  public static final int JOURNAL_MAGIC = 0xC03B_3998;
  static final int VERSION_1 = 3;
  public static final int VERSION_2 = 4;
  static final int CRC32C = 4;

  /** The least length of a journal, in blocks. */
  static final int MIN_BLOCKS = 1024;

  private static final int UUID = 0x30; // s_uuid
  private static final int CHECKSUM_TYPE = 0x50; // s_checksum_type

  /** How many blocks the kernel keeps for fast commits where the journal does not say. */
  public static final int FAST_COMMIT_BLOCKS = 256;

  /** The 32-bit fields. */
  public enum Field {
    MAGIC(0x0), // h_magic
    TYPE(0x4), // h_blocktype
    BLOCK_SIZE(0xC), // s_blocksize
    LENGTH(0x10), // s_maxlen
    FIRST(0x14), // s_first
    SEQUENCE(0x18), // s_sequence
    START(0x1C), // s_start
    ERROR(0x20), // s_errno
    COMPAT(0x24), // s_feature_compat
    INCOMPAT(0x28), // s_feature_incompat
    RO_COMPAT(0x2C), // s_feature_ro_compat
    USERS(0x40), // s_nr_users
    FAST_COMMIT_BLOCKS(0x54), // s_num_fc_blks
    CHECKSUM(0xFC); // s_checksum

    private final int offset;

    Field(int offset) {
      this.offset = offset;
    }
  }

  /** The journal's own features. */
  public enum Option {
    CHECKSUM_V1(Field.COMPAT, 0x1),
    REVOKE(Field.INCOMPAT, 0x1),
    BIT64(Field.INCOMPAT, 0x2),
    ASYNC_COMMIT(Field.INCOMPAT, 0x4),
    CHECKSUM_V2(Field.INCOMPAT, 0x8),
    CHECKSUM_V3(Field.INCOMPAT, 0x10),
    FAST_COMMIT(Field.INCOMPAT, 0x20);

    private final Field word;
    private final int mask;

    Option(Field word, int mask) {
      this.word = word;
      this.mask = mask;
    }
  }

  private final ByteBuffer bytes = ByteBuffer.allocate(SIZE).order(ByteOrder.LITTLE_ENDIAN);

  JournalSuperblock(ByteBuffer source) {
    bytes.put(0, source, 0, SIZE);
  }

  /** A big-endian word of a buffer that is kept little-endian for the sake of {@link Crc32c}. */
  static int word(ByteBuffer buffer, int offset) {
    return Integer.reverseBytes(buffer.getInt(offset));
  }

  public long get(Field field) {
    return Integer.toUnsignedLong(word(bytes, field.offset));
  }

  public void set(Field field, long value) {
    bytes.putInt(field.offset, Integer.reverseBytes((int) value));
  }

  boolean hasMagic() {
    return (int) get(Field.MAGIC) == JOURNAL_MAGIC;
  }

  public boolean has(Option option) {
    return get(Field.TYPE) == VERSION_2 && (get(option.word) & option.mask) != 0;
  }

  /** The bits of a feature word that have no {@link Option}. */
  long unknown(Field word) {
    long bits = get(Field.TYPE) == VERSION_2 ? get(word) : 0;
    for (Option option : Option.values()) {
      bits &= option.word == word ? ~option.mask : ~0;
    }
    return bits;
  }

  /** Whether each block has a checksum of its own, as in versions 2 and 3. */
  public boolean hasBlockChecksums() {
    return has(Option.CHECKSUM_V2) || has(Option.CHECKSUM_V3);
  }

  int checksumType() {
    return Byte.toUnsignedInt(bytes.get(CHECKSUM_TYPE));
  }

  int checksumSeed() {
    return new Crc32c().of(~0, bytes, UUID, 16);
  }

  /** How many blocks at the end of the journal are kept for fast commits. */
  long fastCommitBlocks() {
    return has(Option.FAST_COMMIT) ? wantedFastCommitBlocks() : 0;
  }

  /** How many would be kept once a mount has turned fast commits on. */
  long wantedFastCommitBlocks() {
    long stored = get(Field.FAST_COMMIT_BLOCKS);
    return stored == 0 ? FAST_COMMIT_BLOCKS : stored;
  }

  /** The block after the last of the circular log. */
  public long logEnd() {
    return get(Field.LENGTH) - fastCommitBlocks();
  }

  /** Whether the log starts after this superblock, and is long enough for the kernel. */
  public boolean hasRoom(JournalArea area) {
    long room = get(Field.LENGTH) - get(Field.FIRST) + area.header() + 1;
    return get(Field.FIRST) > area.header()
        && get(Field.FIRST) < logEnd()
        && room >= Math.min(MIN_BLOCKS, area.length());
  }

  long computeChecksum() {
    long stored = get(Field.CHECKSUM);
    set(Field.CHECKSUM, 0);
    int value = new Crc32c().of(~0, bytes, 0, SIZE);
    set(Field.CHECKSUM, stored);
    return Integer.toUnsignedLong(value);
  }

  /** The bytes to write, with a valid checksum. */
  public ByteBuffer sealed() {
    if (hasBlockChecksums()) {
      set(Field.CHECKSUM, computeChecksum());
    }
    return bytes.duplicate();
  }
}
