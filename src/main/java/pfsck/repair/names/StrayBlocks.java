package pfsck.repair.names;

import static pfsck.ext4.problem.DirectoryProblem.DIRECTORY_UNATTACHED;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_NAMES_FREE_INODE;
import static pfsck.ext4.problem.GroupProblem.GROUP_DIRECTORIES_WRONG;
import static pfsck.ext4.problem.InodeProblem.INODE_UNATTACHED;
import static pfsck.ext4.problem.InodeProblem.ROOT_NOT_DIRECTORY;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.DoubleConsumer;
import pfsck.ext4.format.BlockSeals;
import pfsck.ext4.format.Layout;
import pfsck.repair.evidence.Remains;

/**
 * The directory blocks among those that are allocated and have no owner. In a group whose bitmap is
 * lost as well, every block without an owner is read.
 */
public final class StrayBlocks {
  private static final int READ_SIZE = 1 << 20;

  private final List<LooseBlock> found = new ArrayList<>();

  private StrayBlocks() {}

  /** Whether a check shows that a directory, or a part of one, may be lost. */
  public static boolean areWanted(Remains remains) {
    // A lost directory that held no surviving file shows only in its group's count.
    return remains.foundAny(ROOT_NOT_DIRECTORY, DIRECTORY_UNATTACHED, INODE_UNATTACHED)
        || (remains.foundAny(ENTRY_NAMES_FREE_INODE) && remains.foundAny(GROUP_DIRECTORIES_WRONG));
  }

  /** Reads the candidates once, in the order in which they lie on the disk. */
  public static StrayBlocks scan(Remains remains, DoubleConsumer progress) throws IOException {
    StrayBlocks strays = new StrayBlocks();
    Layout layout = remains.fs().layout();
    ByteBuffer buffer = ByteBuffer.allocate(READ_SIZE);
    for (int group = 0; group < layout.groups(); group++) {
      long first = (long) group * layout.clustersPerGroup();
      BitSet ownerless = new BitSet();
      ownerless.set(0, layout.clustersIn(group));
      if (remains.clusters().isBelievedFor(first)) {
        ownerless.and(remains.clusters().onDisk(group));
      }
      ownerless.andNot(remains.clusters().asCounted(group));
      for (int from = ownerless.nextSetBit(0), to; from >= 0; from = ownerless.nextSetBit(to)) {
        to = ownerless.nextClearBit(from);
        long end = Math.min(layout.blocks(), layout.firstBlockOfCluster(first + to));
        strays.read(remains, layout.firstBlockOfCluster(first + from), end, buffer);
      }
      progress.accept((group + 1.0) / layout.groups());
    }
    return strays;
  }

  private void read(Remains remains, long start, long end, ByteBuffer buffer) throws IOException {
    Layout layout = remains.fs().layout();
    BlockSeals seals = new BlockSeals(layout);
    int size = layout.blockSize();
    for (long from = start, count; from < end; from += count) {
      remains.cancellation().check();
      count = Math.min(end - from, READ_SIZE / size);
      try {
        remains.fs().device().read(from * size, buffer.clear().limit((int) count * size));
      } catch (IOException unreadable) {
        // Nothing uses these blocks, so the repair can do without them.
        continue;
      }
      for (int i = 0; i < count; i++) {
        ByteBuffer bytes = buffer.slice(i * size, size).order(ByteOrder.LITTLE_ENDIAN);
        LooseBlock.of(layout, seals, from + i, bytes, null).ifPresent(found::add);
      }
    }
  }

  /** The numbers of all that were found. */
  public long[] numbers() {
    return found.stream().mapToLong(LooseBlock::number).toArray();
  }

  /** Those that a later check still finds no owner for. */
  List<LooseBlock> stillLoose(Remains remains) {
    Layout layout = remains.fs().layout();
    // Under bigalloc a rebuilt directory owns the whole cluster, but maps only its first block.
    long mask = (1L << layout.clusterShift()) - 1;
    return found.stream()
        .filter(
            block ->
                (block.number() & mask) != 0
                    || !remains.survey().clustersInUse().get(layout.clusterOf(block.number())))
        .toList();
  }
}
