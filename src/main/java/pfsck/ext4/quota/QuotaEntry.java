package pfsck.ext4.quota;

import java.nio.ByteBuffer;
import pfsck.ext4.format.Views;

/** One id's usage and limits in a buffer. Valid until the next {@link #wrap}; not thread-safe. */
final class QuotaEntry {
  private static final int OLD_SIZE = 48;
  private static final int SIZE = 72;

  /** The fields, by their offset and width in version 0 and their offset in version 1. */
  enum Field {
    ID(0, 4, 0), // dqb_id
    INODES_HARD_LIMIT(4, 4, 8), // dqb_ihardlimit
    INODES_SOFT_LIMIT(8, 4, 16), // dqb_isoftlimit
    INODES(12, 4, 24), // dqb_curinodes
    KIBIBYTES_HARD_LIMIT(16, 4, 32), // dqb_bhardlimit
    KIBIBYTES_SOFT_LIMIT(20, 4, 40), // dqb_bsoftlimit
    BYTES(24, 8, 48), // dqb_curspace
    BYTES_DEADLINE(32, 8, 56), // dqb_btime
    INODES_DEADLINE(40, 8, 64); // dqb_itime

    private final int oldOffset;
    private final int oldWidth;
    private final int offset;

    Field(int oldOffset, int oldWidth, int offset) {
      this.oldOffset = oldOffset;
      this.oldWidth = oldWidth;
      this.offset = offset;
    }
  }

  private final boolean wide;
  private ByteBuffer buffer = Views.NOTHING;
  private int offset;

  /** A view of version 1 if {@code wide}, else of version 0. */
  QuotaEntry(boolean wide) {
    this.wide = wide;
  }

  QuotaEntry wrap(ByteBuffer source, int at) {
    buffer = source;
    offset = at;
    return this;
  }

  /** The block that holds the entry. */
  ByteBuffer buffer() {
    return buffer;
  }

  int size() {
    return wide ? SIZE : OLD_SIZE;
  }

  boolean isUsed() {
    return !Views.isZero(buffer, offset, size());
  }

  /** Keeps an entry for id 0 with nothing in it from looking unused, as the kernel does. */
  void markUsed() {
    if (!isUsed()) {
      set(Field.INODES_DEADLINE, 1);
    }
  }

  long get(Field field) {
    return isLong(field)
        ? buffer.getLong(at(field))
        : Integer.toUnsignedLong(buffer.getInt(at(field)));
  }

  void set(Field field, long value) {
    if (isLong(field)) {
      buffer.putLong(at(field), value);
    } else {
      buffer.putInt(at(field), (int) value);
    }
  }

  private boolean isLong(Field field) {
    return field != Field.ID && (wide || field.oldWidth == Long.BYTES);
  }

  private int at(Field field) {
    return offset + (wide ? field.offset : field.oldOffset);
  }
}
