package pfsck.repair.evidence;

import pfsck.ext4.problem.Finding;
import java.util.TreeMap;
import java.util.Map;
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
 * of a deleted file, under the name of the file that got its number. Its blocks are then free. Or an
 * old entry can name the file that got the number, which then has a name too many.
 */
public final class StaleInodes {
  private StaleInodes() {}

  /** Each such file, and the reason. Only where entries and inodes are out of step is there any. */
public static Map<Long, String> suspects(Remains remains) throws IOException {
Map<Long, String> found = new TreeMap<>();
if (!remains.foundAny(ENTRY_NAMES_FREE_INODE, ENTRY_NAMES_UNUSED_INODE, InodeProblem.INODE_UNATTACHED)) {
return found;
}
for (Finding finding : remains.findings()) {
if (finding.problem() == InodeProblem.LINK_COUNT_TOO_LOW && isFile(remains, finding.inode())) {
found.put(finding.inode(), "one of its names may be that of a deleted file");
}
}
FileSystem fs = remains.fs();
Bitmap inUse = remains.survey().inodesInUse();
long end = remains.foundAny(BLOCKS_MARKED_FREE) ? fs.layout().inodes() + 1 : 0;
for (long number = inUse.nextSet(0, end); number < end; number = inUse.nextSet(number + 1, end)) {
if (isFile(remains, number) && remains.firstBlock(BlockMap.of(fs, fs.readInode(number)), remains::wasFree) != 0) {
found.put(number, "its blocks were marked free, so its inode may be out of date");
}
}
return found;
}

private static boolean isFile(Remains remains, long number) throws IOException {
return remains.isOrdinary(number) && remains.survey().typeOf(number) != FileType.DIRECTORY
 && !remains.isDestroyed(number, remains.fs().readInode(number));
}

}
