package pfsck.repair.plan;

import static pfsck.ext4.problem.InodeProblem.BLOCK_COUNT_WRONG;
import static pfsck.ext4.problem.InodeProblem.INODE_CHECKSUM_WRONG;

import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import pfsck.ext4.format.BlockMap;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Inode;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Value;

/** Which fixes leave a file's contents in doubt. {@link Clones} judges shared blocks itself. */
final class Doubts {
  private Doubts() {}

  /**
   * Why the contents are in doubt after a fix that is about to be made, or null if they are not.
   */
  static @Nullable String after(Round round, Fix fix, long number, List<Finding> findings)
      throws IOException {
    Inode inode = round.fs.readInode(number);
    if (fix == Fix.CLEAR_INODE || (inode.type() == FileType.DIRECTORY && fix != Fix.RESTORE_TYPE)) {
      return null;
    }
    if (Round.has(findings, INODE_CHECKSUM_WRONG) && round.checksumsAreOwn()) {
      return "its inode failed its checksum";
    }
    return switch (fix) {
      case RESTORE_TYPE -> "its type was damaged";
      case RESTORE_LAYOUT, REBUILD_MAP -> "its map of blocks was damaged";
      case MEND_SYMLINK -> "its target was damaged";
      case SET_SIZE -> "its size was damaged";
      case SET_BLOCK_COUNT ->
          hasNewHole(round, inode, findings) ? "some of its blocks are missing" : null;
      default -> null;
    };
  }

  /** A count that is too high, in a file with a hole, is all that a zeroed pointer leaves. */
  private static boolean hasNewHole(Round round, Inode inode, List<Finding> findings)
      throws IOException {
    Finding finding = findings.get(0);
    return finding.problem() == BLOCK_COUNT_WRONG
        && finding.get(Value.FOUND) > finding.get(Value.EXPECTED)
        && inode.hasMap()
        && BlockMap.of(round.fs, inode).firstHole() << round.layout.blockShift() < inode.size();
  }
}
