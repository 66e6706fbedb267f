package pfsck.check.causes;

import static pfsck.ext4.problem.InodeProblem.INODE_CHECKSUM_WRONG;
import static pfsck.ext4.problem.InodeProblem.ROOT_NOT_DIRECTORY;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import pfsck.base.cancel.Cancellation;
import pfsck.base.collect.Bitmap;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Findings;

/** Adds to a check's findings those that name their cause. */
public final class Causes {
  private Causes() {}

  /**
   * Looks only at the findings that were kept.
   *
   * @param clusters the clusters that the check counted as in use
   * @param inodes the inodes that it counted
   */
  public static void explain(
      FileSystem fs, Bitmap clusters, Bitmap inodes, Findings findings, Cancellation cancellation) {
    List<Finding> causes = new ArrayList<>();
    try {
      // Where the descriptors hide every inode, the root's absence is all that a check finds.
      Optional<Finding> seed =
          findings.has(INODE_CHECKSUM_WRONG) || findings.has(ROOT_NOT_DIRECTORY)
              ? new SeedSearch(fs).run()
              : Optional.empty();
      seed.ifPresent(causes::add);
      FlippedBits.inSuperblock(fs.device()).ifPresent(causes::add);
      if (seed.isEmpty()) {
        FlippedBits bits = new FlippedBits(fs, cancellation);
        causes.addAll(bits.inDescriptors());
        causes.addAll(bits.inBitmaps(findings.sorted(), clusters, inodes));
        causes.addAll(bits.inFiles(findings.sorted()));
      }
    } catch (IOException unreadable) {
      // The passes have reported what cannot be read, and their findings stand without a cause.
      return;
    }
    causes.forEach(findings::add);
  }
}
