package pfsck.ext4.journal;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import pfsck.base.cancel.Cancellation;
import pfsck.ext4.format.Crc32c;
import pfsck.ext4.journal.JournalSuperblock.Field;
import pfsck.ext4.problem.CannotCheckException;

/**
 * The fast commits at the end of a journal. Unlike the rest, they are little-endian: records of a
 * type, a length and a value. Each commit ends in a tail with its transaction and a checksum.
 */
public final class FastCommitLog {
  public static final int ADD_RANGE = 1;
  public static final int DELETE_RANGE = 2;
  public static final int CREATE = 3;
  public static final int LINK = 4;
  public static final int UNLINK = 5;
  public static final int INODE = 6;

  private static final int PADDING = 7;
  private static final int TAIL = 8;
  private static final int HEAD = 9;
  private static final int HEADER_SIZE = 4;

  /** A head holds features and a transaction; a tail, a transaction and a checksum. */
  private static final int MARK_SIZE = 8;

  /** One change. Its value is at least four bytes long. */
  public record Change(int type, ByteBuffer value) {
    public long word(int index) {
      return Integer.toUnsignedLong(value.getInt(index * Integer.BYTES));
    }
  }

  private final Crc32c crc = new Crc32c();
  private final int sequence;
  private final List<Change> records = new ArrayList<>();
  private int committed;
  private int commits;
  private int sum;
  private int features;

  private FastCommitLog(int sequence) {
    this.sequence = sequence;
  }

  /** Reads the whole commits that belong to the transaction {@code sequence}. */
  public static FastCommitLog read(
      JournalSuperblock header, JournalArea area, int sequence, Cancellation cancellation)
      throws IOException {
    FastCommitLog log = new FastCommitLog(sequence);
    long block = header.logEnd() + 1;
    while (block < header.get(Field.LENGTH) && log.readBlock(area.read(block))) {
      cancellation.check();
      block++;
    }
    return log;
  }

  public int commits() {
    return commits;
  }

  public List<Change> records() {
    return records.subList(0, committed);
  }

  /** Says whether the log may go on in the next block. */
  private boolean readBlock(ByteBuffer block) throws CannotCheckException {
    for (int at = 0, length; at + HEADER_SIZE <= block.limit(); at += HEADER_SIZE + length) {
      int type = Short.toUnsignedInt(block.getShort(at));
      length = Short.toUnsignedInt(block.getShort(at + Short.BYTES));
      int least = type == PADDING ? 0 : type >= TAIL ? MARK_SIZE : Integer.BYTES;
      if (type == 0 || type > HEAD || length < least || at + HEADER_SIZE + length > block.limit()) {
        return false;
      }
      ByteBuffer value = block.slice(at + HEADER_SIZE, length).order(ByteOrder.LITTLE_ENDIAN);
      sum = crc.of(sum, block, at, HEADER_SIZE + (type == TAIL ? Integer.BYTES : length));
      if (!take(type, value)) {
        return false;
      }
    }
    return true;
  }

  private boolean take(int type, ByteBuffer value) throws CannotCheckException {
    if (type == HEAD) {
      features = value.getInt(0);
      return value.getInt(Integer.BYTES) == sequence;
    }
    if (type == TAIL) {
      if (value.getInt(0) != sequence || value.getInt(Integer.BYTES) != sum) {
        return false;
      }
      if (features != 0) {
        throw new CannotCheckException(
            "the journal's fast commits have a feature that this version does not know (0x"
                + Integer.toHexString(features)
                + "); mount the file system once to replay them");
      }
      committed = records.size();
      commits++;
      sum = 0;
    } else if (type != PADDING) {
      add(new Change(type, value));
    }
    return true;
  }

  /** An inode is logged after its ranges, but must exist before they can be applied. */
  private void add(Change change) {
    int index = records.size();
    while (change.type() == INODE
        && index > committed
        && records.get(index - 1).type() <= DELETE_RANGE
        && records.get(index - 1).word(0) == change.word(0)) {
      index--;
    }
    records.add(index, change);
  }
}
