package pfsck.check.inodes;

import static pfsck.ext4.problem.InodeProblem.INODE_FLAGS_CONFLICT;
import static pfsck.ext4.problem.InodeProblem.INODE_FLAG_NEEDS_FEATURE;
import static pfsck.ext4.problem.InodeProblem.INODE_FLAG_WRONG_FOR_TYPE;
import static pfsck.ext4.problem.InodeProblem.SPECIAL_FILE_FLAGS_ODD;
import static pfsck.ext4.problem.MapProblem.EXTENT_FLAG_MISSING;
import static pfsck.ext4.problem.MapProblem.POINTERS_UNDER_BIGALLOC;

import pfsck.check.state.WorkerState;
import pfsck.ext4.format.ExtentNode;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Inode;
import pfsck.ext4.problem.Problem;

/** Which flags an inode may have, by the file system's features and its own type. */
final class FlagRules {
  private static final int BOTH_LAYOUTS = Inode.EXTENTS | Inode.INLINE_DATA;
  private static final int DIRECTORY_ONLY = Inode.INDEXED | Inode.CASEFOLD;
  private static final int UNCHANGEABLE = Inode.IMMUTABLE | Inode.APPEND;

  private final WorkerState worker;

  private final int unsupported;
  private final ExtentNode root = new ExtentNode();

  /** By file type: flags that are damage, and flags that are merely meaningless. */
  private final int[] wrong = new int[FileType.SYMLINK + 1];

  private final int[] odd = new int[FileType.SYMLINK + 1];

  FlagRules(WorkerState worker) {
    this.worker = worker;
    unsupported = worker.shared().unsupportedFlags();
    for (int type = FileType.REGULAR; type <= FileType.SYMLINK; type++) {
      wrong[type] =
          (type == FileType.DIRECTORY ? 0 : DIRECTORY_ONLY)
              | (type == FileType.REGULAR ? 0 : Inode.ATTRIBUTE_VALUE)
              | (FileType.hasData(type) ? 0 : Inode.EXTENTS);
      odd[type] = FileType.hasData(type) ? 0 : UNCHANGEABLE | Inode.INLINE_DATA;
    }
    wrong[FileType.SYMLINK] |= UNCHANGEABLE;
  }

  void check(long number, Inode inode, int type) {
    int flags = inode.flags();
    if ((flags & (unsupported | wrong[type] | odd[type])) != 0
        || (flags & BOTH_LAYOUTS) != Inode.EXTENTS
        || type == FileType.SYMLINK) {
      checkClosely(number, inode, type);
    }
  }

  private void checkClosely(long number, Inode inode, int type) {
    int flags = inode.flags();
    int misplaced =
        wrong[type]
            | (inode.isFastSymlink() ? Inode.EXTENTS : 0)
            | ((flags & BOTH_LAYOUTS) == Inode.INLINE_DATA ? Inode.INDEXED : 0);
    report(INODE_FLAG_NEEDS_FEATURE, number, inode, flags & unsupported);
    report(INODE_FLAG_WRONG_FOR_TYPE, number, inode, flags & misplaced & ~unsupported);
    report(SPECIAL_FILE_FLAGS_ODD, number, inode, flags & odd[type] & ~unsupported);
    if ((flags & BOTH_LAYOUTS & ~unsupported) == BOTH_LAYOUTS && FileType.hasData(type)) {
      worker.findings().inInode(INODE_FLAGS_CONFLICT, number, Integer.toUnsignedLong(flags));
    } else if ((flags & BOTH_LAYOUTS) == 0 && inode.hasMap()) {
      checkPointers(number, inode, type);
    }
  }

  private void checkPointers(long number, Inode inode, int type) {
    if (root.wrap(inode).looksLikeRoot(worker.shared().layout())) {
      worker.findings().inInode(EXTENT_FLAG_MISSING, number, Integer.toUnsignedLong(inode.flags()));
    } else if (worker.shared().layout().has(Feature.BIGALLOC)
        && type != FileType.SYMLINK
        && (number == Inode.ROOT || number >= worker.shared().layout().firstInode())
        && !inode.hasBlankMap()) {
      worker
          .findings()
          .inInode(POINTERS_UNDER_BIGALLOC, number, Integer.toUnsignedLong(inode.flags()));
    }
  }

  /** One finding for each flag. */
  private void report(Problem problem, long number, Inode inode, int flags) {
    for (int left = flags; left != 0; left &= left - 1) {
      worker.findings().inInode(problem, number, Integer.lowestOneBit(left), inode.mode());
    }
  }
}
