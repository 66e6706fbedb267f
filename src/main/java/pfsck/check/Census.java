package pfsck.check;

import java.util.Optional;
import pfsck.base.collect.Bitmap;
import pfsck.check.report.Stats;
import pfsck.ext4.format.FileType;

/** How many files of each type a check found. Counting takes one more walk through memory. */
public final class Census {
  private final CheckResult result;
  private final long[] byType = new long[FileType.SYMLINK + 1];

  private Census(CheckResult result) {
    this.result = result;
    Bitmap used = result.inodesInUse();
    long end = used.size();
    for (long inode = used.nextSet(0, end); inode < end; inode = used.nextSet(inode + 1, end)) {
      byType[result.typeOf(inode)]++;
    }
  }

  /** Empty if the check stopped before it had counted. */
  public static Optional<Census> of(CheckResult result) {
    return result.hasCounts() ? Optional.of(new Census(result)) : Optional.empty();
  }

  public Stats stats() {
    return result.report().stats();
  }

  /** How many inodes have this {@link FileType}. The file system's own inodes have none. */
  public long count(int type) {
    return byType[type];
  }

  public long nonContiguous() {
    return result.nonContiguous();
  }
}
