package pfsck.ext4.journal;

import static java.lang.Integer.toUnsignedLong;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_COMMIT_DAMAGED;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_LOG_DAMAGED;

import it.unimi.dsi.fastutil.longs.Long2IntOpenHashMap;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.ext4.journal.JournalSuperblock.Field;
import pfsck.ext4.journal.JournalSuperblock.Option;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Findings;

/**
 * The first reading of a log: finds the transactions that were committed, and the blocks that they
 * revoke. A log has no end mark. It ends at the first block that is not of the next transaction,
 * and what a crash left half written there is not damage.
 */
public final class LogScan {
  /** A descriptor block of a committed transaction. */
  public record Descriptor(long block, int sequence) {}

  private final JournalSuperblock header;
  private final JournalArea area;
  private final LogFormat format;
  private final Findings findings;
  private final List<Descriptor> descriptors = new ArrayList<>();

  /** For each revoked block, the last transaction that revokes it. */
  private final Long2IntOpenHashMap revoked = new Long2IntOpenHashMap();

  private final int firstSequence;
  private int transactions;
  private boolean whole = true;
  private long lastCommitTime;

  // The transaction that is being read.
  private final List<Descriptor> openDescriptors = new ArrayList<>();
  private final LongArrayList openRevoked = new LongArrayList();
  private int sequence;
  private int sum = ~0;
  private long damagedBlock;

  /** Under async_commit, a mismatch that is damage only if another commit follows. */
  private @Nullable Finding doubt;

  public LogScan(JournalSuperblock header, JournalArea area, Findings findings) {
    this.header = header;
    this.area = area;
    this.format = new LogFormat(header);
    this.findings = findings;
    this.firstSequence = (int) header.get(Field.SEQUENCE);
    this.sequence = firstSequence;
  }

  /** Reads the log. Revokes of blocks from {@code deviceBlocks} on are of no use, and not kept. */
  public void run(long deviceBlocks, Cancellation cancellation) throws IOException {
    long block = header.get(Field.START);
    for (long left = header.logEnd() - header.get(Field.FIRST); left > 0; ) {
      cancellation.check();
      ByteBuffer bytes = area.read(block);
      int type = LogFormat.typeOf(bytes, sequence);
      int length = 1;
      if (type == LogFormat.DESCRIPTOR) {
        length += descriptor(block, bytes);
      } else if (type == LogFormat.REVOKE) {
        revoke(block, bytes, deviceBlocks);
      } else if (type != LogFormat.COMMIT || !commit(bytes)) {
        return;
      }
      block = format.advance(block, length);
      left -= length;
    }
  }

  public List<Descriptor> descriptors() {
    return descriptors;
  }

  public int transactions() {
    return transactions;
  }

  /** Whether every committed transaction can be replayed. */
  public boolean isWhole() {
    return whole;
  }

  /** The first transaction that is not replayed. Fast commits belong to it. */
  public int nextSequence() {
    return firstSequence + transactions;
  }

  /** The number of the last transaction that was seen, whole or not. */
  public int lastSequence() {
    return sequence;
  }

  public boolean isRevoked(long target, int by) {
    return revoked.containsKey(target) && revoked.get(target) - by >= 0;
  }

  private int descriptor(long block, ByteBuffer bytes) throws IOException {
    damagedBlock = format.isIntact(bytes) ? damagedBlock : block;
    openDescriptors.add(new Descriptor(block, sequence));
    int copies = format.tags(bytes).size();
    if (header.has(Option.CHECKSUM_V1)) {
      sum = Crc32BigEndian.of(sum, bytes);
      for (int i = 0; i < copies; i++) {
        sum = Crc32BigEndian.of(sum, area.readAhead(format.advance(block, 1 + i), copies - i));
      }
    }
    return copies;
  }

  private void revoke(long block, ByteBuffer bytes, long deviceBlocks) {
    boolean usable =
        format.isIntact(bytes)
            && format.revoked(
                bytes,
                target -> {
                  if (target >= 0 && target < deviceBlocks) {
                    openRevoked.add(target);
                  }
                });
    damagedBlock = usable ? damagedBlock : block;
  }

  /** Ends a transaction, and says whether the log may go on. */
  private boolean commit(ByteBuffer bytes) {
    int stored = LogFormat.commitChecksum(bytes);
    int expected = format.expectedCommitChecksum(bytes, sum);
    boolean intact = stored == expected && damagedBlock == 0 && doubt == null;
    if (intact) {
      accept(bytes);
      return true;
    }
    if (Long.compareUnsigned(LogFormat.commitTime(bytes), lastCommitTime) < 0) {
      // Older than its predecessor: left by an earlier file system, in a journal never zeroed.
      return false;
    }
    if (doubt != null) {
      findings.add(doubt);
    } else if (damagedBlock != 0) {
      findings.add(JOURNAL_LOG_DAMAGED, toUnsignedLong(sequence), damagedBlock);
      descriptors.clear();
      transactions = 0;
    } else if (header.has(Option.ASYNC_COMMIT)) {
      doubt = mismatch(stored, expected);
      sequence++;
      return true;
    } else {
      findings.add(mismatch(stored, expected));
    }
    whole = false;
    return false;
  }

  private Finding mismatch(int stored, int expected) {
    long[] values = {toUnsignedLong(sequence), toUnsignedLong(stored), toUnsignedLong(expected)};
    return Finding.of(JOURNAL_COMMIT_DAMAGED, Finding.NONE, Finding.NONE, Finding.NONE, values);
  }

  private void accept(ByteBuffer commit) {
    descriptors.addAll(openDescriptors);
    openDescriptors.clear();
    for (int i = 0; i < openRevoked.size(); i++) {
      revoked.put(openRevoked.getLong(i), sequence);
    }
    openRevoked.clear();
    lastCommitTime = LogFormat.commitTime(commit);
    sum = ~0;
    sequence++;
    transactions++;
  }
}
