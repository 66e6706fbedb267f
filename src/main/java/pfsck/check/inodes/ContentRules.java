package pfsck.check.inodes;

import static pfsck.ext4.problem.InodeProblem.DIRECTORY_SIZE_WRONG;
import static pfsck.ext4.problem.InodeProblem.INLINE_DATA_MISSING;
import static pfsck.ext4.problem.InodeProblem.SYMLINK_INVALID;

import java.nio.ByteBuffer;
import pfsck.check.state.CheckProgress;
import pfsck.check.state.WorkerState;
import pfsck.ext4.format.Attributes;
import pfsck.ext4.format.ExtentNode;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Views;

/** The rules for contents that pass 1 reads itself: symlink targets and inline data. */
final class ContentRules {
  private final WorkerState worker;
  private final Layout layout;
  private final InodePass.InlineDirectories inline;
  private final Attributes attributes = new Attributes();
  private final ExtentNode root = new ExtentNode();

  ContentRules(WorkerState worker, InodePass.InlineDirectories inline) {
    this.inline = inline;
    this.worker = worker;
    this.layout = worker.shared().layout();
  }

  void checkInline(long number, Inode inode, boolean asDirectory) {
    boolean present = attributes.wrap(inode) && attributes.find(Attributes.Known.INLINE_DATA);
    long held = Inode.MAP_SIZE + (present ? attributes.valueSize() : 0);
    if (!present) {
      worker.findings().inInode(INLINE_DATA_MISSING, number, inode.size());
    } else if (asDirectory && inode.size() != held) {
      worker.findings().inInode(DIRECTORY_SIZE_WRONG, number, inode.size(), held);
    } else if (inode.type() == FileType.SYMLINK && inode.size() != held) {
      worker.findings().inInode(SYMLINK_INVALID, number, inode.size(), held);
    }
    if (asDirectory) {
      worker.shared().progress().did(CheckProgress.BLOCK);
      worker.deferred().inlineDirectories().add(number, 0);
      inline.checkInline(number, inode);
    }
  }

  void checkSymlink(long number, Inode inode) {
    long length = 0;
    int room = Inode.MAP_SIZE;
    if (inode.isFastSymlink()) {
      length = targetLength(inode, inode.buffer(), inode.mapOffset(), room);
    } else {
      long block = onlyBlock(inode);
      room = layout.blockSize();
      if (block != 0 && layout.contains(block, 1)) {
        ByteBuffer target = worker.fileBlocks().read(number, block, 0);
        if (target == null) {
          return;
        }
        length = targetLength(inode, target, 0, room);
      }
    }
    if (length == 0 || length >= room || length != inode.size()) {
      worker.findings().inInode(SYMLINK_INVALID, number, inode.size(), length);
    }
  }

  /** The block of a file that has logical block 0 and no other; else 0. */
  private long onlyBlock(Inode inode) {
    if (!inode.has(Inode.EXTENTS)) {
      int rest = Inode.MAP_SIZE - Integer.BYTES;
      return Views.isZero(inode.buffer(), inode.mapOffset() + Integer.BYTES, rest)
          ? inode.pointer(0)
          : 0;
    }
    boolean one =
        root.wrap(inode).isWellFormed()
            && root.depth() == 0
            && root.entries() == 1
            && root.logical(0) == 0
            && root.length(0) == 1;
    return one ? root.start(0) : 0;
  }

  /** A plain target ends at a zero byte; an encrypted one begins with its length. */
  private static int targetLength(Inode inode, ByteBuffer buffer, int offset, int room) {
    if (inode.has(Inode.ENCRYPTED)) {
      return Short.BYTES + Short.toUnsignedInt(buffer.getShort(offset));
    }
    return Views.lengthBeforeZero(buffer, offset, room);
  }
}
