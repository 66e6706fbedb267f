package pfsck.ext4.journal;

import it.unimi.dsi.fastutil.longs.Long2ObjectLinkedOpenHashMap;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.IntPredicate;
import pfsck.base.cancel.Cancellation;
import pfsck.ext4.journal.JournalSuperblock.Field;
import pfsck.ext4.journal.JournalSuperblock.Option;
import pfsck.ext4.journal.LiveLog.Rest;
import pfsck.ext4.journal.LogFormat.Tag;

/**
 * Finds the committed transactions in a log that may change under it, for {@link LiveLog}. Revoke
 * records are passed over: a revoked block is no longer metadata, so nothing will ask for it.
 */
final class LogWalk {
  /** Transactions that are shorter than this are read through, and longer ones are stepped over. */
  private static final int SHORT = 16;

  private static final int READ_THROUGH = 4 * SHORT;

  /** The smallest tag has this many bytes, which limits the distance between two headers. */
  private static final int SMALLEST_TAG = 8;

  /** The block of the log that holds an image. */
  record Copy(Tag tag, long block, int sequence) {}

  /**
   * Committed transactions in a row.
   *
   * @param copies the newest of each block, in the order of the log
   * @param next where the transaction after them starts
   * @param blocks how much of the log they take
   * @param atEnd the transaction after them was not committed
   * @param time when the last of them was, in seconds since 1970
   */
  record Batch(
      Collection<Copy> copies,
      long next,
      int nextSequence,
      long blocks,
      boolean atEnd,
      long time) {}

  private final JournalSuperblock header;
  private final JournalArea area;
  private final LogFormat format;
  private final Cancellation cancellation;

  LogWalk(JournalSuperblock header, JournalArea area, Cancellation cancellation) {
    this.header = header;
    this.area = area;
    this.format = new LogFormat(header);
    this.cancellation = cancellation;
  }

  /** The blocks in one lap. */
  long length() {
    return header.logEnd() - header.get(Field.FIRST);
  }

  /** Whether every block has a full checksum, which shows a torn or overwritten one. */
  boolean provesItself() {
    return header.has(Option.CHECKSUM_V3);
  }

  /** The transactions from this one on, until they take more than {@code limit} blocks. */
  Batch from(long start, int sequence, long limit) throws IOException {
    Batch first = skim(start, sequence, limit);
    if (provesItself() || first.blocks() == 0) {
      return first;
    }
    // A descriptor that was read before its commit block was seen may have been half written.
    // Under async_commit so may any block of the last transaction, but of no earlier one.
    boolean async = header.has(Option.ASYNC_COMMIT) && header.has(Option.CHECKSUM_V1);
    IntPredicate toSum = each -> async && each == first.nextSequence() - 1;
    Batch second = walk(start, sequence, first.blocks() - 1, toSum);
    boolean atEnd = first.atEnd() || second.atEnd();
    return new Batch(
        second.copies(),
        second.next(),
        second.nextSequence(),
        second.blocks(),
        atEnd,
        second.time());
  }

  /** As {@link #from}, but only good for where the transactions end. */
  Batch skim(long start, int sequence, long limit) throws IOException {
    return walk(start, sequence, limit, each -> false);
  }

  private Batch walk(long start, int first, long limit, IntPredicate toSum) throws IOException {
    area.forget();
    Long2ObjectLinkedOpenHashMap<Copy> newest = new Long2ObjectLinkedOpenHashMap<>();
    List<Copy> open = new ArrayList<>();
    int sequence = first;
    int sum = ~0;
    long committed = 0;
    long time = 0;
    int step = SHORT;
    for (long done = 0; committed <= limit && done < length(); done += step) {
      cancellation.check();
      long at = format.advance(start, done);
      ByteBuffer block = area.readAhead(at, step < SHORT && committed > 0 ? ahead(done) : 1);
      int type = LogFormat.typeOf(block, sequence);
      boolean summed = toSum.test(sequence);
      if (!isSound(type, block, summed, sum)) {
        break;
      }
      step = 1;
      if (type == LogFormat.DESCRIPTOR) {
        for (Tag tag : format.tags(block)) {
          open.add(new Copy(tag, format.advance(at, step++), sequence));
        }
        for (int i = 0; summed && i < step; i++) {
          sum = Crc32BigEndian.of(sum, area.readAhead(format.advance(at, i), step - i));
        }
      } else if (type == LogFormat.COMMIT) {
        open.forEach(copy -> newest.putAndMoveToLast(copy.tag().target(), copy));
        open.clear();
        sum = ~0;
        sequence++;
        committed = done + 1;
        time = LogFormat.commitTime(block);
      }
    }
    long next = format.advance(start, committed);
    return new Batch(newest.values(), next, sequence, committed, committed <= limit, time);
  }

  /** Reads further ahead the more there has been, so that little is wasted past the log's end. */
  private static long ahead(long done) {
    return Math.min(done, READ_THROUGH);
  }

  private boolean isSound(int type, ByteBuffer block, boolean summed, int sum) {
    if (type == LogFormat.COMMIT) {
      return !(summed || header.hasBlockChecksums())
          || LogFormat.commitChecksum(block) == format.expectedCommitChecksum(block, sum);
    }
    return (type == LogFormat.DESCRIPTOR || type == LogFormat.REVOKE) && format.isIntact(block);
  }

  /** The image as the log holds it. Valid until the next read. */
  ByteBuffer image(Copy copy, Batch batch) throws IOException {
    long end = batch.next() > copy.block() ? batch.next() : header.logEnd();
    return area.readAhead(copy.block(), end - copy.block());
  }

  boolean matches(Copy copy, ByteBuffer image) {
    return !header.hasBlockChecksums()
        || format.checksumOf(image, copy.sequence()) == copy.tag().checksum();
  }

  static ByteBuffer unescaped(ByteBuffer image) {
    return image.putInt(0, Integer.reverseBytes(JournalSuperblock.JOURNAL_MAGIC));
  }

  /** Whether it is all one value, as a zeroed or discarded block is. */
  static boolean isBlank(ByteBuffer image) {
    int rest = image.limit() - 1;
    return image.slice(0, rest).equals(image.slice(1, rest));
  }

  /**
   * Looks for headers of this transaction and of later ones. If the first header is damaged, the
   * second is near it, or near the start of the log if the kernel wraps sooner than it says.
   */
  Rest search(long start, int sequence, boolean everywhere) throws IOException {
    area.forget();
    long near = 2L * area.blockSize() / SMALLEST_TAG;
    if (everywhere || 2 * near >= length()) {
      return search(start, length(), sequence);
    }
    Rest here = search(start, near, sequence);
    Rest wrapped = search(header.get(Field.FIRST), near, sequence);
    return here.compareTo(wrapped) > 0 ? here : wrapped;
  }

  private Rest search(long start, long count, int sequence) throws IOException {
    Rest rest = Rest.NOTHING;
    for (long done = 0; done < count; done++) {
      cancellation.check();
      ByteBuffer block = area.readAhead(format.advance(start, done), count - done);
      int own = LogFormat.sequenceOf(block);
      int type = LogFormat.typeOf(block, own);
      // A journal that was never zeroed may hold the headers of an earlier file system.
      if (own - sequence >= 0 && own - sequence < length() && isSound(type, block, false, 0)) {
        if (own != sequence || (type == LogFormat.COMMIT && !header.has(Option.ASYNC_COMMIT))) {
          return Rest.COMMITTED;
        }
        rest = Rest.UNFINISHED;
      }
    }
    return rest;
  }
}
