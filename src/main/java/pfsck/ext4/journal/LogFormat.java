package pfsck.ext4.journal;

import static pfsck.ext4.journal.JournalSuperblock.word;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongConsumer;
import pfsck.ext4.format.Crc32c;
import pfsck.ext4.journal.JournalSuperblock.Field;
import pfsck.ext4.journal.JournalSuperblock.Option;

/** Reads the blocks of a log, whose layout depends on the journal's features. Not thread-safe. */
public final class LogFormat {
  static final int DESCRIPTOR = 1;
  static final int COMMIT = 2;
  static final int REVOKE = 5;

  private static final int TYPE = 0x4; // h_blocktype
  private static final int SEQUENCE = 0x8; // h_sequence
  private static final int HEADER_SIZE = 12;
  private static final int REVOKE_SIZE = 0xC; // r_count
  private static final int REVOKE_RECORDS = 0x10;
  private static final int COMMIT_SUM_KIND = 0xC; // h_chksum_type
  private static final int COMMIT_SUM = 0x10; // h_chksum
  private static final int COMMIT_TIME = 0x30; // h_commit_sec
  private static final int COMMIT_SIZE = 0x3C;

  /** In a commit block of checksum version 1: CRC32, of four bytes. */
  private static final short SUM_IS_CRC32 = 0x0401;

  private static final int TAG_FLAGS = 0x4; // t_flags
  private static final int TAG_HIGH = 0x8; // t_blocknr_high
  private static final int TAG_CHECKSUM = 0xC; // t_checksum
  private static final int ESCAPED = 0x1;
  private static final int SAME_UUID = 0x2;
  private static final int LAST_TAG = 0x8;
  private static final int UUID_SIZE = 16;

  /**
   * Where one block of the log belongs.
   *
   * @param escaped the block began with the journal's magic, and its copy begins with zeros
   */
  public record Tag(long target, boolean escaped, int checksum) {}

  private final Crc32c crc = new Crc32c();
  private final JournalSuperblock header;
  private final boolean wide;
  private final boolean version3;
  private final int seed;
  private final int tagSize;

  /** The bytes of a descriptor or revoke block that come before its checksum. */
  private final int usable;

  public LogFormat(JournalSuperblock header) {
    this.header = header;
    wide = header.has(Option.BIT64);
    version3 = header.has(Option.CHECKSUM_V3);
    seed = header.checksumSeed();
    tagSize = version3 ? 16 : (wide ? 12 : 8) + (header.has(Option.CHECKSUM_V2) ? 2 : 0);
    usable = (int) header.get(Field.BLOCK_SIZE) - (header.hasBlockChecksums() ? Integer.BYTES : 0);
  }

  /** The block that comes {@code count} after {@code block}, around the end of the log. */
  public long advance(long block, long count) {
    long first = header.get(Field.FIRST);
    long past = block + count - header.logEnd();
    return past < 0 ? block + count : first + past % (header.logEnd() - first);
  }

  /** The type of a block of this transaction, or 0 for any other block. */
  static int typeOf(ByteBuffer block, int sequence) {
    boolean ours =
        word(block, 0) == JournalSuperblock.JOURNAL_MAGIC && word(block, SEQUENCE) == sequence;
    return ours ? word(block, TYPE) : 0;
  }

  /** The transaction that a block with the journal's magic is part of. */
  static int sequenceOf(ByteBuffer block) {
    return word(block, SEQUENCE);
  }

  public List<Tag> tags(ByteBuffer descriptor) {
    List<Tag> tags = new ArrayList<>();
    for (int at = HEADER_SIZE, flags = 0; (flags & LAST_TAG) == 0 && at + tagSize <= usable; ) {
      // Before version 3, the flags share their word with half a checksum.
      flags = word(descriptor, at + TAG_FLAGS);
      int checksum = version3 ? word(descriptor, at + TAG_CHECKSUM) : flags >>> 16;
      long high = wide ? (long) word(descriptor, at + TAG_HIGH) << 32 : 0;
      long target = high | Integer.toUnsignedLong(word(descriptor, at));
      tags.add(new Tag(target, (flags & ESCAPED) != 0, checksum));
      at += tagSize + ((flags & SAME_UUID) == 0 ? UUID_SIZE : 0);
    }
    return tags;
  }

  /** What {@link Tag#checksum} should be for this copy. */
  public int checksumOf(ByteBuffer copy, int sequence) {
    int value = crc.of(Crc32c.ofInt(seed, Integer.reverseBytes(sequence)), copy, 0, copy.limit());
    return version3 ? value : value & 0xFFFF;
  }

  /** Whether a descriptor or a revoke block matches its checksum, if it has one. */
  boolean isIntact(ByteBuffer block) {
    return !header.hasBlockChecksums() || word(block, usable) == checksumWithout(block, usable);
  }

  /** Gives each block that a revoke block names, or says that it is malformed. */
  boolean revoked(ByteBuffer block, LongConsumer each) {
    int size = word(block, REVOKE_SIZE);
    if (size < 0 || size > usable) {
      return false;
    }
    int width = wide ? Long.BYTES : Integer.BYTES;
    for (int at = REVOKE_RECORDS; at + width <= size; at += width) {
      each.accept(
          wide ? Long.reverseBytes(block.getLong(at)) : Integer.toUnsignedLong(word(block, at)));
    }
    return true;
  }

  static long commitTime(ByteBuffer commit) {
    return Long.reverseBytes(commit.getLong(COMMIT_TIME));
  }

  static int commitChecksum(ByteBuffer commit) {
    return word(commit, COMMIT_SUM);
  }

  /** What {@link #commitChecksum} should be, given the running sum that version 1 keeps. */
  int expectedCommitChecksum(ByteBuffer commit, int sum) {
    int stored = commitChecksum(commit);
    if (header.hasBlockChecksums()) {
      int whole = checksumWithout(commit, COMMIT_SUM);
      // Only the first sector matters, and a power cut may leave old bytes in the others.
      ByteBuffer head = ByteBuffer.allocate(commit.limit()).order(ByteOrder.LITTLE_ENDIAN);
      head.put(0, commit, 0, COMMIT_SIZE);
      return checksumWithout(head, COMMIT_SUM) == stored ? stored : whole;
    }
    short kind = commit.getShort(COMMIT_SUM_KIND);
    if (!header.has(Option.CHECKSUM_V1) || (kind == 0 && stored == 0)) {
      return stored;
    }
    return kind == SUM_IS_CRC32 || sum != stored ? sum : ~sum;
  }

  private int checksumWithout(ByteBuffer block, int field) {
    int stored = block.getInt(field);
    int value = crc.of(seed, block.putInt(field, 0), 0, block.limit());
    block.putInt(field, stored);
    return value;
  }
}
