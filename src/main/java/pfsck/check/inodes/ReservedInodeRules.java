package pfsck.check.inodes;

import static pfsck.ext4.problem.InodeProblem.BAD_BLOCKS_INODE_INVALID;
import static pfsck.ext4.problem.InodeProblem.BAD_BLOCK_IN_BACKUP;
import static pfsck.ext4.problem.InodeProblem.BAD_BLOCK_IN_METADATA;
import static pfsck.ext4.problem.InodeProblem.INODE_FLAG_WRONG_FOR_TYPE;
import static pfsck.ext4.problem.InodeProblem.RESERVED_INODE_MODE_WRONG;
import static pfsck.ext4.problem.InodeProblem.RESERVED_INODE_NOT_EMPTY;
import static pfsck.ext4.problem.InodeProblem.ROOT_NOT_DIRECTORY;

import java.io.IOException;
import pfsck.check.state.InodeStates;
import pfsck.check.state.SharedState;
import pfsck.check.state.WorkerState;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;

/** The rules for the root and for the inodes that the file system keeps for itself. */
final class ReservedInodeRules {
  private final WorkerState worker;
  private final SharedState shared;
  private final Layout layout;
  private final InodeRules rules;

  ReservedInodeRules(WorkerState worker, InodeRules rules) {
    this.worker = worker;
    this.shared = worker.shared();
    this.layout = shared.layout();
    this.rules = rules;
  }

  void check(long number, Inode inode) throws IOException {
    if (number == Inode.ROOT && inode.type() == FileType.DIRECTORY && inode.links() > 0) {
      rules.check(number, inode);
      return;
    }
    worker.inodeMarks().mark(number, 1);
    shared.states().record(number, InodeStates.EXEMPT);
    if (number == Inode.ROOT) {
      worker.findings().inInode(ROOT_NOT_DIRECTORY, number, inode.mode(), inode.links());
    } else if (number == Inode.BAD_BLOCKS) {
      checkBadBlocks(inode);
    } else if (number == Inode.RESIZE && layout.has(Feature.RESIZE_INODE)) {
      forgiveIgnored(inode);
      checkLoadable(number, inode);
      new ResizeInodeRules(worker, rules).check(inode);
    } else {
      forgiveIgnored(inode);
      if (shared.system().holdsFile(number)) {
        checkLoadable(number, inode);
      } else {
        forgiveIdle(number, inode);
      }
      new FlagRules(worker).check(number, inode, inode.type());
      if (inode.type() == FileType.UNKNOWN
          && inode.has(Inode.CASEFOLD)
          && layout.has(Feature.CASEFOLD)) {
        reportFlag(number, inode, Inode.CASEFOLD);
      }
      if (isVacant(number)) {
        requireEmpty(
            number,
            inode,
            inode.links() == 0 && (int) inode.blockCount() == 0 && inode.pointer(0) == 0);
      } else {
        checkRole(number, inode);
        rules.checkContents(number, inode, false);
      }
    }
  }

  /** Clears, in our copy, leftovers of later features in an inode that nothing ever opens. */
  private void forgiveIdle(long number, Inode inode) {
    int leftovers = Inode.ATTRIBUTE_VALUE | (isVacant(number) ? Inode.INDEXED : 0);
    if (!inode.has(Inode.EXTENTS)) {
      leftovers |= Inode.INLINE_DATA;
    } else if (!layout.has(Feature.EXTENT)
        && number != Inode.JOURNAL
        && inode.links() == 0
        && !inode.has(Inode.INLINE_DATA)
        && inode.hasBlankMap()) {
      leftovers |= Inode.EXTENTS;
    }
    inode.setFlags(inode.flags() & ~leftovers);
  }

  /** What the kernel asks of one of its own files, beyond the rules for any file's contents. */
  private void checkLoadable(long number, Inode inode) {
    rules.checkExtraSize(number, inode);
    if (inode.has(Inode.ATTRIBUTE_VALUE) && layout.has(Feature.EA_INODE)) {
      reportFlag(number, inode, Inode.ATTRIBUTE_VALUE);
    }
    if (inode.has(Inode.ENCRYPTED) && shared.system().holdsQuota(number)) {
      reportFlag(number, inode, Inode.ENCRYPTED);
    }
  }

  private void reportFlag(long number, Inode inode, int flag) {
    worker.findings().inInode(INODE_FLAG_WRONG_FOR_TYPE, number, flag, inode.mode());
  }

  /** Clears, in our copy, what the kernel ignores even when it opens the inode. */
  private void forgiveIgnored(Inode inode) {
    inode.setFlags(inode.flags() & ~Inode.IMAGIC);
    if (!layout.has(Feature.HUGE_FILE)) {
      inode.setBlockCount(inode.blockCount() & 0xFFFF_FFFFL);
    }
  }

  /** Whether this is the inode of a journal or quota file that the file system does not have. */
  private boolean isVacant(long number) {
    return (number == Inode.JOURNAL || number == Inode.USER_QUOTA || number == Inode.GROUP_QUOTA)
        && !shared.system().holdsFile(number);
  }

  private void checkRole(long number, Inode inode) {
    boolean suits;
    if (shared.system().holdsFile(number)) {
      suits = inode.type() == FileType.REGULAR;
    } else if (number == Inode.BOOT_LOADER) {
      suits = inode.type() != FileType.DIRECTORY;
    } else if (number == Inode.RESIZE) {
      suits = inode.mode() == 0 || inode.type() == FileType.REGULAR;
      requireEmpty(number, inode, inode.hasBlankMap());
    } else {
      suits = inode.mode() == 0;
    }
    if (!suits) {
      worker.findings().inInode(RESERVED_INODE_MODE_WRONG, number, inode.mode());
    }
    if (inode.type() == FileType.UNKNOWN) {
      rules.checkFileSize(number, inode, 0);
      if (inode.has(Inode.INDEXED) && layout.has(Feature.DIR_INDEX)) {
        reportFlag(number, inode, Inode.INDEXED);
      }
    }
  }

  private void requireEmpty(long number, Inode inode, boolean empty) {
    if (!empty) {
      worker
          .findings()
          .inInode(RESERVED_INODE_NOT_EMPTY, number, inode.links(), inode.blockCount());
    }
  }

  private void checkBadBlocks(Inode inode) {
    // Old tools left the high halves of these fields unset, so only the low ones are judged.
    if ((short) (inode.mode() | inode.links() | inode.uid() | inode.gid()) != 0
        || (int) inode.attributeBlock() != 0
        || inode.has(Inode.INLINE_DATA | Inode.CASEFOLD)
        || (inode.has(Inode.EXTENTS) && (!inode.hasBlankMap() || !layout.has(Feature.EXTENT)))) {
      worker
          .findings()
          .inInode(BAD_BLOCKS_INODE_INVALID, Inode.BAD_BLOCKS, inode.mode(), inode.links());
    }
    new PointerRules(worker).walk(Inode.BAD_BLOCKS, inode, new BadBlocks());
  }

  /** Claims the listed blocks. Unlike a file's, several may lie in one cluster at any offsets. */
  private final class BadBlocks implements MapVisitor {
    private long lastCluster = -1;

    @Override
    public void node(long block) {
      worker.clusterMarks().mark(layout.clusterOf(block), 1);
    }

    @Override
    public void data(long logical, long start, long length, boolean unwritten) {
      for (long block = start; block < start + length; block++) {
        if (shared.metadata().contains(block)) {
          int group = layout.groupOfBlock(block);
          worker
              .findings()
              .inBlock(
                  isBackup(group, block) ? BAD_BLOCK_IN_BACKUP : BAD_BLOCK_IN_METADATA,
                  Inode.BAD_BLOCKS,
                  block,
                  group);
        } else if (layout.clusterOf(block) != lastCluster) {
          lastCluster = layout.clusterOf(block);
          worker.clusterMarks().mark(lastCluster, 1);
        }
      }
    }

    private boolean isBackup(int group, long block) {
      int index = group / layout.descriptorsPerBlock();
      boolean primary =
          block <= layout.superblockBlock(0) + layout.leadingDescriptorBlocks()
              || block == layout.descriptorBlock(index, 0);
      return !primary && block < layout.headerEnd(group);
    }
  }
}
