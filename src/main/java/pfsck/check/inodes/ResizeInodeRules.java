package pfsck.check.inodes;

import static pfsck.ext4.problem.InodeProblem.RESERVED_INODE_MODE_WRONG;
import static pfsck.ext4.problem.InodeProblem.RESIZE_INODE_INVALID;
import static pfsck.ext4.problem.MediaProblem.FILE_METADATA_UNREADABLE;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import pfsck.base.io.BlockReader;
import pfsck.check.state.WorkerState;
import pfsck.ext4.format.BlockMap;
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

  /** What can be wrong, in the order in which the problem's message lists it. */
  private enum Part {
    LINKS,
    FLAGS,
    UNUSED_POINTER,
    TOP_POINTER,
    RESERVED_BLOCK,
    BACKUP
  }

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
    this.layout = worker.shared().layout();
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
      worker.findings().inInode(RESERVED_INODE_MODE_WRONG, Inode.RESIZE, inode.mode());
    }
    expect(Part.LINKS, Math.min(1, inode.links()), 1);
    expect(
        Part.FLAGS, Integer.toUnsignedLong(inode.flags() & (Inode.EXTENTS | Inode.INLINE_DATA)), 0);
    for (int i = 0; i < Inode.POINTERS; i++) {
      expect(Part.UNUSED_POINTER, i == DOUBLY_INDIRECT ? 0 : inode.pointer(i), 0);
    }
    long top = inode.pointer(DOUBLY_INDIRECT);
    if (!layout.contains(top, 1)
        || worker.shared().metadata().contains(top)
        || !layout.contains(firstReserved, reserved)) {
      fail(Part.TOP_POINTER, 0, 1);
      return;
    }
    worker.clusterMarks().mark(layout.clusterOf(top), 1);
    ByteBuffer pointers = worker.fileBlocks().read(Inode.RESIZE, top, 0);
    if (pointers == null) {
      return;
    }
    long end = checkTop(pointers);
    checkLists();
    long attributes = new AttributeRules(worker).check(Inode.RESIZE, inode);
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
      expect(
          Part.RESERVED_BLOCK,
          pointer(pointers, slot),
          index < reserved ? firstReserved + index : 0);
      if (index < reserved && backups > 0) {
        end = BlockMap.firstLogical(layout, 2) + (long) slot * perBlock + backups;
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
          worker.findings().inBlock(FILE_METADATA_UNREADABLE, Inode.RESIZE, block);
          continue;
        }
        ByteBuffer list =
            reader
                .buffer()
                .slice(reader.offset() + (i << layout.blockShift()), layout.blockSize())
                .order(ByteOrder.LITTLE_ENDIAN);
        for (int slot = 0; slot < backups; slot++) {
          long backup = block + backupGroups[slot] * layout.blocksPerGroup();
          expect(Part.BACKUP, pointer(list, slot), backup & 0xFFFF_FFFFL);
        }
        int stray = list.position(backups * Integer.BYTES).mismatch(zeros);
        if (stray >= 0) {
          fail(Part.BACKUP, pointer(list, backups + stray / Integer.BYTES), 0);
        }
      }
    }
  }

  private static long pointer(ByteBuffer pointers, int slot) {
    return Integer.toUnsignedLong(pointers.getInt(slot * Integer.BYTES));
  }

  private void expect(Part part, long found, long expected) {
    if (found != expected) {
      fail(part, found, expected);
    }
  }

  @SuppressWarnings("EnumOrdinal")
  private void fail(Part part, long found, long expected) {
    if (sound) {
      worker
          .findings()
          .inInode(RESIZE_INODE_INVALID, Inode.RESIZE, found, expected, part.ordinal());
    }
    sound = false;
  }
}
