package pfsck.check.inodes;

import static pfsck.ext4.problem.MapProblem.POINTER_OUTSIDE;

import java.nio.ByteBuffer;
import pfsck.check.state.WorkerState;
import pfsck.ext4.format.BlockMap;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;

/** Walks direct and indirect block pointers, and visits those in range as runs. One per worker. */
final class PointerRules {
  private final WorkerState worker;
  private final Layout layout;
  private long number;

  PointerRules(WorkerState worker) {
    this.worker = worker;
    this.layout = worker.shared().layout();
  }

  void walk(long inodeNumber, Inode inode, MapVisitor visitor) {
    number = inodeNumber;
    data(inode.buffer(), inode.mapOffset(), Inode.DIRECT_POINTERS, 0, visitor);
    worker.fileBlocks().beginTree();
    for (int levels = 1; levels <= BlockMap.INDIRECT_LEVELS; levels++) {
      long block = inode.pointer(Inode.DIRECT_POINTERS + levels - 1);
      if (block != 0) {
        indirect(block, levels, BlockMap.firstLogical(layout, levels), visitor);
      }
    }
  }

  private void indirect(long block, int levels, long logical, MapVisitor visitor) {
    ByteBuffer pointers = worker.fileBlocks().node(number, block, levels, logical);
    if (pointers == null) {
      return;
    }
    visitor.node(block);
    int count = layout.blockSize() / Integer.BYTES;
    if (levels == 1) {
      data(pointers, 0, count, logical, visitor);
      return;
    }
    long span = BlockMap.span(layout, levels - 1);
    for (int i = 0; i < count; i++) {
      long child = pointer(pointers, 0, i);
      if (child != 0 && layout.contains(child, 1)) {
        indirect(child, levels - 1, logical + i * span, visitor);
      }
    }
    reportOutside(pointers, 0, count, logical, span);
  }

  private void data(ByteBuffer pointers, int offset, int count, long logical, MapVisitor visitor) {
    boolean outside = false;
    int i = 0;
    while (i < count) {
      long start = pointer(pointers, offset, i);
      int length = 1;
      if (start >= layout.blocks()) {
        outside = true;
      } else if (start != 0) {
        long most = Math.min(count - i, layout.blocks() - start);
        while (length < most && pointer(pointers, offset, i + length) == start + length) {
          length++;
        }
        visitor.data(logical + i, start, length, false);
      }
      i += length;
    }
    if (outside) {
      reportOutside(pointers, offset, count, logical, 1);
    }
  }

  /** One finding for a block of pointers, since a block of garbage has hundreds. */
  private void reportOutside(ByteBuffer pointers, int offset, int count, long logical, long span) {
    int first = 0;
    int outside = 0;
    for (int i = count - 1; i >= 0; i--) {
      if (pointer(pointers, offset, i) >= layout.blocks()) {
        first = i;
        outside++;
      }
    }
    if (outside > 0) {
      long block = pointer(pointers, offset, first);
      worker
          .findings()
          .inBlock(
              POINTER_OUTSIDE, number, block, logical + first * span, outside, layout.blocks());
    }
  }

  private static long pointer(ByteBuffer pointers, int offset, int index) {
    return Integer.toUnsignedLong(pointers.getInt(offset + Integer.BYTES * index));
  }
}
