package pfsck.ext4.quota;

import static pfsck.ext4.quota.QuotaFile.BLOCK_SIZE;
import static pfsck.ext4.quota.QuotaFile.ENTRIES;
import static pfsck.ext4.quota.QuotaFile.LEVELS;

import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.io.IOException;
import java.nio.ByteBuffer;

/**
 * What the kernel verifies in a quota file as it looks up, adds or removes an id. Every reference
 * must already be known to lie inside the file.
 */
final class QuotaTreeRules {
  /** What is wrong, in the order of the finding's message. */
  enum Fault {
    REACHED_TWICE,
    LACKS_ID,
    HEADER_WRONG,
    LISTED_WRONGLY
  }

  interface Reporter {
    void report(long block, Fault fault);
  }

  private final QuotaFile file;
  private final Reporter reporter;
  private final QuotaEntry entry = new QuotaEntry(true);
  private final LongSet nodes = new LongOpenHashSet();
  private final LongSet leaves = new LongOpenHashSet();

  QuotaTreeRules(QuotaFile file, Reporter reporter) {
    this.file = file;
    this.reporter = reporter;
  }

  void check() throws IOException {
    checkNode(QuotaFile.ROOT, 0, 0);
    long free = file.header(QuotaFile.FIRST_FREE_BLOCK);
    if (nodes.contains(free) || leaves.contains(free)) {
      reporter.report(free, Fault.LISTED_WRONGLY);
    }
    long roomy = file.header(QuotaFile.FIRST_BLOCK_WITH_ROOM);
    if (nodes.contains(roomy)) {
      reporter.report(roomy, Fault.LISTED_WRONGLY);
    }
  }

  /** The {@code prefix} is the bytes of an id that lead to this node. */
  private void checkNode(long block, int level, long prefix) throws IOException {
    if (leaves.contains(block) || !nodes.add(block)) {
      reporter.report(block, Fault.REACHED_TWICE);
      return;
    }
    ByteBuffer bytes = file.block(block);
    for (int i = 0; i < QuotaFile.FAN_OUT; i++) {
      long child = Integer.toUnsignedLong(bytes.getInt(i * Integer.BYTES));
      long id = prefix * QuotaFile.FAN_OUT + i;
      if (child != 0 && level < LEVELS - 1) {
        checkNode(child, level + 1, id);
      } else if (child != 0) {
        checkLeaf(child, id);
      }
    }
  }

  private void checkLeaf(long block, long id) throws IOException {
    ByteBuffer bytes = file.block(block);
    if (nodes.contains(block)) {
      reporter.report(block, Fault.REACHED_TWICE);
    } else if (!holds(bytes, id)) {
      reporter.report(block, Fault.LACKS_ID);
    } else if (leaves.add(block) && !hasValidHeader(bytes)) {
      reporter.report(block, Fault.HEADER_WRONG);
    }
  }

  private boolean holds(ByteBuffer leaf, long id) {
    for (int at = ENTRIES; at + entry.size() <= BLOCK_SIZE; at += entry.size()) {
      if (entry.wrap(leaf, at).isUsed() && entry.get(QuotaEntry.Field.ID) == id) {
        return true;
      }
    }
    return false;
  }

  private boolean hasValidHeader(ByteBuffer leaf) {
    long blocks = file.header(QuotaFile.BLOCKS);
    int count = Short.toUnsignedInt(leaf.getShort(QuotaFile.ENTRY_COUNT));
    return Integer.toUnsignedLong(leaf.getInt(QuotaFile.NEXT_WITH_ROOM)) < blocks
        && Integer.toUnsignedLong(leaf.getInt(QuotaFile.PREVIOUS_WITH_ROOM)) < blocks
        && count <= (BLOCK_SIZE - ENTRIES) / entry.size();
  }
}
