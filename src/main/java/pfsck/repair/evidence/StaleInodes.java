package pfsck.repair.evidence;

import static pfsck.ext4.problem.DirectoryProblem.ENTRY_NAMES_FREE_INODE;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_NAMES_UNUSED_INODE;
import static pfsck.ext4.problem.GroupProblem.BLOCKS_MARKED_FREE;

import it.unimi.dsi.fastutil.longs.LongArrayList;
import it.unimi.dsi.fastutil.longs.LongList;
import java.io.IOException;
import pfsck.base.collect.Bitmap;
import pfsck.ext4.format.BlockMap;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Inode;
import pfsck.ext4.problem.InodeProblem;

/**
 * Finds files that break no rule and may still be wrong. After a lost write, an inode can be that
 * of a deleted file, under the name of the file that got its number. Its blocks are then free.
 */
public final class StaleInodes {
  private StaleInodes() {}

  /** It reads every inode, so it looks only where entries and inodes are out of step too. */
  public static long[] suspects(Remains remains) throws IOException {
    boolean outOfStep =
        remains.foundAny(BLOCKS_MARKED_FREE)
            && remains.foundAny(
                ENTRY_NAMES_FREE_INODE, ENTRY_NAMES_UNUSED_INODE, InodeProblem.INODE_UNATTACHED);
    FileSystem fs = remains.fs();
    Bitmap inUse = remains.survey().inodesInUse();
    long end = outOfStep ? fs.layout().inodes() + 1 : 0;
    LongList found = new LongArrayList();
    for (long number = inUse.nextSet(0, end);
        number < end;
        number = inUse.nextSet(number + 1, end)) {
      if (remains.isOrdinary(number) && remains.survey().typeOf(number) != FileType.DIRECTORY) {
        Inode inode = fs.readInode(number);
        if (!remains.isDestroyed(number, inode)
            && remains.firstBlock(BlockMap.of(fs, inode), remains::wasFree) != 0) {
          found.add(number);
        }
      }
    }
    return found.toLongArray();
  }
}
