package pfsck.check.inodes;

import static pfsck.ext4.problem.InodeProblem.RESERVED_INODE_MODE_WRONG;
import static pfsck.ext4.problem.InodeProblem.RESIZE_INODE_INVALID;
import static pfsck.ext4.problem.MediaProblem.FILE_METADATA_UNREADABLE;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import pfsck.base.io.BlockReader;
import pfsck.check.state.WorkerState;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Superblock.Field;

/**
 * The resize inode's whole content follows from the layout. It has one doubly indirect block, which
 * points to the reserved descriptor blocks; each of those lists its own backups. Only the first is
 * claimed here, since the others are fixed metadata.
 */
final class ResizeInodeRules {
  private static final int DOUBLY_INDIRECT = Inode.DIRECT_POINTERS + 1;

  private final WorkerState worker;
  private final Layout layout;
  private final InodeRules rules;
  private final int perBlock;
  private final int reserved;
  private final long firstReserved;
  private final int[] backupGroups;
  private int backups;
  private boolean sound = true;

  ResizeInodeRules(WorkerState worker, InodeRules rules) {
    this.worker = worker;
    this.layout = worker.shared.layout;
    this.rules = rules;
    perBlock = layout.blockSize() / Integer.BYTES;
    reserved = (int) layout.superblock().get(Field.RESERVED_GDT_BLOCKS);
    firstReserved = layout.superblockBlock(0) + 1 + layout.descriptorBlocks();
    backupGroups = new int[perBlock];
    for (int group = 1; group < layout.groups() && backups < perBlock; group++) {
      if (layout.hasSuperblock(group)) {
        backupGroups[backups++] = group;
      }
    }
  }

  void check(Inode inode) throws IOException {
    if (inode.type() != FileType.REGULAR) {
      worker.findings.inInode(RESERVED_INODE_MODE_WRONG, Inode.RESIZE, inode.mode());
    }
    expect(Math.min(1, inode.links()), 1);
    expect(Integer.toUnsignedLong(inode.flags() & (Inode.EXTENTS | Inode.INLINE_DATA)), 0);
    for (int i = 0; i < Inode.POINTERS; i++) {
      expect(i == DOUBLY_INDIRECT ? 0 : inode.pointer(i), 0);
    }
    long top = inode.pointer(DOUBLY_INDIRECT);
    if (!layout.contains(top, 1)
        || worker.shared.metadata.contains(top)
        || !layout.contains(firstReserved, reserved)) {
      fail(top, 0);
      return;
    }
    worker.clusterMarks.mark(layout.clusterOf(top), 1);
    ByteBuffer pointers = worker.fileBlocks.read(Inode.RESIZE, top, 0);
    if (pointers == null) {
      return;
    }
    long end = checkTop(pointers);
    checkLists();
    long attributes = worker.attributeRules.check(Inode.RESIZE, inode);
    if (sound) {
      new FlagRules(worker).check(Inode.RESIZE, inode, FileType.REGULAR);
      rules.checkFileSize(Inode.RESIZE, inode, end);
      rules.checkBlockCount(Inode.RESIZE, inode, 1 + reserved * (1L + backups) + attributes);
    }
  }

  /** Returns the logical block after the last that the inode maps. */
  private long checkTop(ByteBuffer pointers) {
    long end = 0;
    for (int slot = 0; slot < perBlock; slot++) {
      int index = Math.floorMod(slot - layout.descriptorBlocks(), perBlock);
      expect(pointer(pointers, slot), index < reserved ? firstReserved + index : 0);
      if (index < reserved && backups > 0) {
        end = PointerRules.firstLogical(layout, 2) + (long) slot * perBlock + backups;
      }
    }
    return end;
  }

  private void checkLists() {
    BlockReader reader = worker.newReader();
    reader.plan(firstReserved, reserved, 0);
    int rest = layout.blockSize() - backups * Integer.BYTES;
    ByteBuffer zeros = ByteBuffer.allocate(rest);
    while (reader.next()) {
      for (int i = 0; i < reader.count(); i++) {
        long block = reader.block() + i;
        if (reader.failed()) {
          worker.findings.inBlock(FILE_METADATA_UNREADABLE, Inode.RESIZE, block);
          continue;
        }
        ByteBuffer list =
            reader
                .buffer()
                .slice(reader.offset() + (i << layout.blockShift()), layout.blockSize())
                .order(ByteOrder.LITTLE_ENDIAN);
        for (int slot = 0; slot < backups; slot++) {
          long backup = block + backupGroups[slot] * layout.blocksPerGroup();
          expect(pointer(list, slot), backup & 0xFFFF_FFFFL);
        }
        int stray = list.position(backups * Integer.BYTES).mismatch(zeros);
        if (stray >= 0) {
          fail(pointer(list, backups + stray / Integer.BYTES), 0);
        }
      }
    }
  }

  private static long pointer(ByteBuffer pointers, int slot) {
    return Integer.toUnsignedLong(pointers.getInt(slot * Integer.BYTES));
  }

  private void expect(long found, long expected) {
    if (found != expected) {
      fail(found, expected);
    }
  }

  private void fail(long found, long expected) {
    if (sound) {
      worker.findings.inInode(RESIZE_INODE_INVALID, Inode.RESIZE, found, expected);
    }
    sound = false;
  }
}
