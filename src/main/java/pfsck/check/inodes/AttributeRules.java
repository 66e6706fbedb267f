package pfsck.check.inodes;

import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_BLOCK_NEEDS_FEATURE;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_BLOCK_OUTSIDE;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_HASH_WRONG;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_LIST_OVERRUNS;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_NAMESPACE_MISSING;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_NAME_INVALID;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_VALUE_INODE_INVALID;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_VALUE_MISPLACED;
import static pfsck.ext4.problem.AttributeProblem.VALUE_INODE_HAS_ATTRIBUTES;
import static pfsck.ext4.problem.Finding.NONE;
import static pfsck.ext4.problem.MediaProblem.FILE_METADATA_UNREADABLE;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.BitSet;
import pfsck.check.state.SharedState;
import pfsck.check.state.WorkerState;
import pfsck.ext4.format.Attributes;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Name;
import pfsck.ext4.problem.Problem;

/**
 * The rules for a list of attributes. Those in an inode are checked with it. A block may be shared,
 * so here it is only noted, and {@link AttributePass} checks it once.
 */
final class AttributeRules {
  private final WorkerState worker;
  private final SharedState shared;
  private final Layout layout;
  private final Attributes list = new Attributes();
  private final BitSet taken = new BitSet();
  private final long blockMask;
  private long valueClusters;
  private int valueInodes;
  private boolean damaged;

  AttributeRules(WorkerState worker) {
    this.worker = worker;
    this.shared = worker.shared();
    this.layout = shared.layout();
    // The Hurd keeps more mode bits where Linux keeps the high half of the block number.
    blockMask = layout.isHurd() ? 0xFFFF_FFFFL : -1L;
  }

  /** Checks an inode's attributes, and returns the clusters that they add to its block count. */
  long check(long number, Inode inode) {
    valueClusters = 0;
    valueInodes = 0;
    damaged = false;

    if (list.wrap(inode)) {
      checkList(list, number, NONE);
    }
    return (inode.attributeBlock() & blockMask) == 0 ? valueClusters : noteBlock(number, inode);
  }

  /** How many of the attributes last checked keep their value in an inode. */
  int valueInodes() {
    return valueInodes;
  }

  /** Whether damage left the count of {@link #check} in doubt. */
  boolean wereDamaged() {
    return damaged;
  }

  /** The inode's attribute block, or 0 if it has none that could be one. */
  long usableBlock(Inode inode) {
    long block = inode.attributeBlock() & blockMask;
    boolean usable =
        layout.has(Feature.EXT_ATTR)
            && layout.contains(block, 1)
            && !shared.metadata().contains(block);
    return usable ? block : 0;
  }

  private long noteBlock(long number, Inode inode) {
    long block = usableBlock(inode);
    boolean inRange = layout.has(Feature.EXT_ATTR) && layout.contains(inode.attributeBlock(), 1);
    if (!inRange && shared.system().isIdle(number)) {
      return valueClusters;
    }
    if (block == 0) {
      damaged = true;
      Problem problem =
          layout.has(Feature.EXT_ATTR) ? ATTRIBUTE_BLOCK_OUTSIDE : ATTRIBUTE_BLOCK_NEEDS_FEATURE;
      worker.findings().inBlock(problem, number, inode.attributeBlock(), layout.blocks());
      return valueClusters;
    }
    worker.deferred().attributeBlocks().add(block, number);
    if (layout.has(Feature.EA_INODE)) {
      // Each user of a block is charged for the values that the block keeps in inodes.
      ByteBuffer buffer = worker.fileBlocks().read(number, block, 0);
      damaged |= buffer == null;
      if (buffer != null && list.wrapBlock(buffer, 0, layout.blockSize())) {
        for (; list.atEntry(); list.next()) {
          if (list.valueInode() != 0) {
            chargeValue(list, number);
          }
        }
      }
    }
    return 1 + valueClusters;
  }

  /** Checks the list under a cursor, which is in the inode where {@code block} is NONE. */
  void checkList(Attributes cursor, long number, long block) {
    taken.clear();
    for (; cursor.atEntry(); cursor.next()) {
      if (cursor.namespace() == 0 && block != NONE) {
        report(ATTRIBUTE_NAMESPACE_MISSING, cursor, number, block);
      }
      if (cursor.lengthBeforeZero() < cursor.nameLength()) {
        report(ATTRIBUTE_NAME_INVALID, cursor, number, block);
      }
      if (cursor.valueInode() != 0) {
        checkValueInode(cursor, number, block);
      } else {
        checkValue(cursor, number, block);
      }
    }
    int listEnd = cursor.position() + Integer.BYTES;
    if (!cursor.atEnd() || taken.previousSetBit(listEnd - 1) >= 0) {
      damaged = true;
      worker
          .findings()
          .inBlock(ATTRIBUTE_LIST_OVERRUNS, number, block, cursor.position(), cursor.regionSize());
    }
  }

  private void checkValue(Attributes cursor, long number, long block) {
    // Even an empty value is not returned from an offset outside the region.
    boolean adrift = cursor.valueOffset() > cursor.regionSize();
    if (adrift || !cursor.valueFits() || !take(cursor)) {
      report(
          ATTRIBUTE_VALUE_MISPLACED,
          cursor,
          number,
          block,
          cursor.valueSize(),
          cursor.valueOffset(),
          cursor.regionSize());
      return;
    }
    int stored = cursor.hash();
    // In an inode the kernel leaves the hash at zero.
    if ((stored != 0 || block != NONE)
        && stored != cursor.computeHash(false)
        && stored != cursor.computeHash(true)) {
      reportHash(cursor, number, block, cursor.computeHash(false));
    }
  }

  private boolean take(Attributes cursor) {
    int from = cursor.valueOffset();
    int to = from + Attributes.padded((int) cursor.valueSize());
    int other = taken.nextSetBit(from);
    taken.set(from, to);
    return other < 0 || other >= to;
  }

  private void checkValueInode(Attributes cursor, long number, long block) {
    long holder = cursor.valueInode();
    chargeValue(cursor, number);
    Inode value;
    try {
      value = isHolder(holder) ? shared.fs().readInode(holder) : null;
    } catch (IOException e) {
      long table = shared.fs().inodeOffset(holder) >> layout.blockShift();
      worker.findings().inBlock(FILE_METADATA_UNREADABLE, number, table);
      shared.missedSomething();
      return;
    }
    if (value == null || !cursor.isHeldBy(value)) {
      damaged = true;
      report(ATTRIBUTE_VALUE_INODE_INVALID, cursor, number, block, holder, cursor.valueSize());
      return;
    }
    if (value.attributeBlock() != 0 || new Attributes().wrap(value)) {
      worker.findings().inInode(VALUE_INODE_HAS_ATTRIBUTES, holder);
    }
    int checksum = (int) value.accessTime();
    boolean hashed =
        cursor.hash() == cursor.computeHash(false, checksum)
            || cursor.hash() == cursor.computeHash(true, checksum);
    // The first form of the feature has neither hashes nor counts, but points back to one owner.
    boolean pointsBack = !hashed && value.modifyTime() == number;
    worker.deferred().valueReferences().add(holder, pointsBack ? 0 : 1);
    if (!hashed && !pointsBack) {
      reportHash(cursor, number, block, cursor.computeHash(false, checksum));
    }
  }

  private boolean isHolder(long number) {
    return layout.has(Feature.EA_INODE)
        && shared.system().mayBeNamed(number)
        && shared.fs().hasInode(number);
  }

  private void chargeValue(Attributes cursor, long owner) {
    int shift = layout.blockShift() + layout.clusterShift();
    if (!shared.fs().isUnchargedValue(cursor.valueInode(), owner)) {
      valueClusters += (cursor.valueSize() + (1L << shift) - 1) >> shift;
    }
    valueInodes++;
  }

  private void reportHash(Attributes cursor, long number, long block, int computed) {
    long stored = Integer.toUnsignedLong(cursor.hash());
    report(ATTRIBUTE_HASH_WRONG, cursor, number, block, stored, Integer.toUnsignedLong(computed));
  }

  private void report(Problem problem, Attributes cursor, long number, long block, long... values) {
    worker
        .findings()
        .add(Finding.of(problem, number, block, NONE, values).named(new Name(cursor.name())));
  }
}
