package pfsck.check.totals;

import static pfsck.ext4.problem.Finding.NONE;
import static pfsck.ext4.problem.GroupProblem.BLOCKS_IN_UNINIT_GROUP;
import static pfsck.ext4.problem.GroupProblem.BLOCKS_LEAKED;
import static pfsck.ext4.problem.GroupProblem.BLOCKS_MARKED_FREE;
import static pfsck.ext4.problem.GroupProblem.BLOCK_BITMAP_CHECKSUM_WRONG;
import static pfsck.ext4.problem.GroupProblem.BLOCK_BITMAP_PADDING_CLEAR;
import static pfsck.ext4.problem.GroupProblem.GROUP_DIRECTORIES_WRONG;
import static pfsck.ext4.problem.GroupProblem.GROUP_FREE_BLOCKS_WRONG;
import static pfsck.ext4.problem.GroupProblem.GROUP_FREE_INODES_WRONG;
import static pfsck.ext4.problem.GroupProblem.INODES_LEAKED;
import static pfsck.ext4.problem.GroupProblem.INODES_MARKED_FREE;
import static pfsck.ext4.problem.GroupProblem.INODE_BITMAP_CHECKSUM_WRONG;
import static pfsck.ext4.problem.GroupProblem.INODE_BITMAP_PADDING_CLEAR;
import static pfsck.ext4.problem.MediaProblem.BITMAP_UNREADABLE;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import pfsck.base.collect.Bitmap;
import pfsck.base.io.BlockReader;
import pfsck.base.scheduler.Span;
import pfsck.check.state.SharedState;
import pfsck.check.state.WorkerState;
import pfsck.ext4.format.GroupTable;
import pfsck.ext4.format.GroupTable.Field;
import pfsck.ext4.format.Layout;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Problem;

/**
 * Pass 5: compares each group's bitmaps and counts with what pass 1 claimed. It also adds the fixed
 * metadata to the claims, which shows any file that lies on it. One per task.
 */
public final class BitmapPass {
  private static final int GROUPS_PER_TASK = 128;

  private final WorkerState worker;
  private final SharedState shared;
  private final Layout layout;
  private final GroupTable groups;

  // A bitmap block as it is and as it should be, and what the two were made from.
  private final long[] stored;
  private final long[] expected;
  private int group;
  private boolean ofInodes;

  public BitmapPass(WorkerState worker) {
    this.worker = worker;
    this.shared = worker.shared();
    this.layout = shared.layout();
    this.groups = shared.fs().groups();
    stored = new long[layout.blockSize() / Long.BYTES];
    expected = new long[stored.length];
  }

  public static List<Span> tasks(Layout layout) {
    return Span.cut(layout.groups(), GROUPS_PER_TASK);
  }

  public void run(Span task) {
    for (group = (int) task.from(); group < task.to(); group++) {
      addMetadata();
      checkCounts();
    }
    // Under flex_bg the bitmaps of one kind lie side by side, so each kind is planned in turn.
    plan(task, Field.BLOCK_BITMAP, GroupTable.BLOCK_UNINIT, 0);
    plan(task, Field.INODE_BITMAP, GroupTable.INODE_UNINIT, 1);
    BlockReader reader = worker.reader();
    while (reader.next()) {
      group = (int) task.from() + reader.tag() / 2;
      ofInodes = reader.tag() % 2 == 1;
      if (reader.failed()) {
        worker.findings().add(Finding.of(BITMAP_UNREADABLE, NONE, reader.block(), group));
      } else if (shared.sawRecentState()) {
        checkBitmap(reader.buffer(), reader.offset());
      }
    }
  }

  private void plan(Span task, Field field, int uninitialised, int kind) {
    for (int each = (int) task.from(); each < task.to(); each++) {
      long block = groups.get(each, field);
      if (block != 0 && !groups.isUninitialised(each, uninitialised)) {
        worker.reader().plan(block, 1, 2 * (each - (int) task.from()) + kind);
      }
    }
  }

  private long firstCluster() {
    return (long) group * layout.clustersPerGroup();
  }

  private long firstInode() {
    return (long) group * layout.inodesPerGroup() + 1;
  }

  private void addMetadata() {
    long end = firstCluster() + layout.clustersIn(group);
    if (groups.isUninitialised(group, GroupTable.BLOCK_UNINIT)) {
      long used = shared.clusters().nextSet(firstCluster(), end);
      if (used < end) {
        worker
            .findings()
            .add(Finding.of(BLOCKS_IN_UNINIT_GROUP, NONE, layout.firstBlockOfCluster(used), group));
      }
    }
    Bitmap fixed = shared.metadata().clusters();
    for (long from = fixed.nextSet(firstCluster(), end); from < end; ) {
      long to = fixed.nextClear(from, end);
      shared.clusters().set(from, to, shared.clustersClaimedTwice());
      from = fixed.nextSet(to, end);
    }
  }

  private void checkCounts() {
    int size = layout.clustersIn(group);
    long inodeEnd = firstInode() + layout.inodesPerGroup();
    long clusters = shared.clusters().count(firstCluster(), firstCluster() + size);
    long inodes = shared.inodes().count(firstInode(), inodeEnd);
    worker.deferred().countUsed(clusters, inodes);
    if (shared.sawEverything()) {
      expect(Field.FREE_CLUSTERS, GROUP_FREE_BLOCKS_WRONG, size - clusters);
      expect(Field.FREE_INODES, GROUP_FREE_INODES_WRONG, layout.inodesPerGroup() - inodes);
      long directories = inodes == 0 ? 0 : shared.directories().count(firstInode(), inodeEnd);
      expect(Field.DIRECTORIES, GROUP_DIRECTORIES_WRONG, directories);
    }
  }

  private void expect(Field field, Problem problem, long counted) {
    if (groups.get(group, field) != counted) {
      worker.findings().inGroup(problem, group, groups.get(group, field), counted);
    }
  }

  private void checkBitmap(ByteBuffer buffer, int offset) {
    if (layout.hasChecksums()) {
      int covered = ofInodes ? layout.inodesPerGroup() : layout.clustersPerGroup();
      expect(
          ofInodes ? Field.INODE_BITMAP_CHECKSUM : Field.BLOCK_BITMAP_CHECKSUM,
          ofInodes ? INODE_BITMAP_CHECKSUM_WRONG : BLOCK_BITMAP_CHECKSUM_WRONG,
          worker.checksums().ofBitmap(buffer, offset, covered));
    }
    int bits = ofInodes ? layout.inodesPerGroup() : layout.clustersIn(group);
    (ofInodes ? shared.inodes() : shared.clusters())
        .copy(ofInodes ? firstInode() : firstCluster(), bits, expected);
    if (bits % Long.SIZE != 0) {
      expected[bits / Long.SIZE] |= -1L << bits;
    }
    Arrays.fill(expected, (bits + Long.SIZE - 1) / Long.SIZE, expected.length, -1L);
    buffer.position(offset).asLongBuffer().get(stored);
    if (!Arrays.equals(stored, expected)) {
      reportDifferences(bits);
    }
  }

  private void reportDifferences(int bits) {
    for (int from = nextDifference(0), to; from < bits; from = nextDifference(to)) {
      int difference = difference(from);
      to = from + 1;
      while (to < bits && difference(to) == difference) {
        to++;
      }
      if (difference < 0 || shared.sawEverything()) {
        reportRange(difference > 0, from, to - from);
      }
    }
    int padding = nextDifference(bits);
    if (padding < stored.length * Long.SIZE) {
      Problem problem = ofInodes ? INODE_BITMAP_PADDING_CLEAR : BLOCK_BITMAP_PADDING_CLEAR;
      worker.findings().inGroup(problem, group, bits, padding);
    }
  }

  /** The first bit from {@code from} that differs, or the number of bits in a block. */
  private int nextDifference(int from) {
    for (int bit = from; bit < stored.length * Long.SIZE; bit = (bit | 63) + 1) {
      long differing = (stored[bit >>> 6] ^ expected[bit >>> 6]) >>> bit;
      if (differing != 0) {
        return bit + Long.numberOfTrailingZeros(differing);
      }
    }
    return stored.length * Long.SIZE;
  }

  /** Positive for a bit that is set needlessly, and negative for one that is missing. */
  private int difference(int bit) {
    return (int) (stored[bit >>> 6] >>> bit & 1) - (int) (expected[bit >>> 6] >>> bit & 1);
  }

  private void reportRange(boolean leaked, int bit, long count) {
    if (ofInodes) {
      Problem problem = leaked ? INODES_LEAKED : INODES_MARKED_FREE;
      worker.findings().add(Finding.of(problem, firstInode() + bit, NONE, group, count));
    } else {
      Problem problem = leaked ? BLOCKS_LEAKED : BLOCKS_MARKED_FREE;
      long block = layout.firstBlockOfCluster(firstCluster() + bit);
      worker
          .findings()
          .add(Finding.of(problem, NONE, block, group, count << layout.clusterShift()));
    }
  }
}
