package pfsck.repair.evidence;

import static pfsck.ext4.problem.DirectoryProblem.ENTRY_NAMES_FREE_INODE;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_NAMES_UNUSED_INODE;
import static pfsck.ext4.problem.GroupProblem.BLOCKS_MARKED_FREE;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import pfsck.ext4.format.BlockMap;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.FileType;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.InodeProblem;
import pfsck.ext4.problem.Problem;
import pfsck.ext4.problem.Value;

/**
 * Finds files that break no rule and may still be wrong. After a lost write, an inode can be that
 * of a deleted file, under the name of the file that got its number. Its blocks are then free. Or
 * an old entry can name the file that got the number, which then has a name too many.
 */
public final class StaleInodes {
  private static final List<Problem> OUT_OF_STEP =
      List.of(ENTRY_NAMES_FREE_INODE, ENTRY_NAMES_UNUSED_INODE, InodeProblem.INODE_UNATTACHED);
  private static final int NEIGHBOURS = 256;

  private StaleInodes() {}

  /** Each such file, and the reason. Only where entries and inodes are out of step is there any. */
  public static Map<Long, String> suspects(Remains remains) throws IOException {
    Map<Long, String> found = new TreeMap<>();
    if (!remains.foundAny(OUT_OF_STEP.toArray(Problem[]::new))) {
      return found;
    }
    for (Finding finding : remains.findings()) {
      if (finding.problem() == InodeProblem.LINK_COUNT_TOO_LOW
          && isFile(remains, finding.inode())) {
        found.put(finding.inode(), "one of its names may be that of a deleted file");
      }
    }
    if (remains.foundAny(BLOCKS_MARKED_FREE)) {
      for (long first : neighbourhoods(remains)) {
        for (long number = first; number < first + NEIGHBOURS; number++) {
          if (isFile(remains, number) && usesFreeBlocks(remains, number)) {
            found.put(number, "its blocks were marked free, so its inode may be out of date");
          }
        }
      }
    }
    return found;
  }

  /** A lost write takes the inodes next to those that it put out of step. */
  private static Set<Long> neighbourhoods(Remains remains) {
    Set<Long> firsts = new TreeSet<>();
    for (Finding finding : remains.findings()) {
      if (OUT_OF_STEP.contains(finding.problem())) {
        long number = finding.has(Value.TARGET) ? finding.get(Value.TARGET) : finding.inode();
        firsts.add((number - 1) / NEIGHBOURS * NEIGHBOURS + 1);
      }
    }
    return firsts;
  }

  private static boolean usesFreeBlocks(Remains remains, long number) throws IOException {
    FileSystem fs = remains.fs();
    return remains.firstBlock(BlockMap.of(fs, fs.readInode(number)), remains::wasFree) != 0;
  }

  private static boolean isFile(Remains remains, long number) throws IOException {
    return remains.isOrdinary(number)
        && remains.survey().inodesInUse().get(number)
        && remains.survey().typeOf(number) != FileType.DIRECTORY
        && !remains.isDestroyed(number, remains.fs().readInode(number));
  }
}
