package pfsck.check;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import pfsck.base.collect.Bitmap;
import pfsck.check.report.Report;
import pfsck.check.state.InodeStates;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.FixedMetadata;
import pfsck.ext4.quota.QuotaUsage;
import pfsck.ext4.recovery.FileSystemOpener.Opened;

/** A finished check: its report, and what it counted on the way, which is what a repair goes by. */
public final class CheckResult {
  private final Report report;
  private final @Nullable Opened opened;
  private final Passes.@Nullable Result result;

  CheckResult(Report report, @Nullable Opened opened, Passes.@Nullable Result result) {
    this.report = report;
    this.opened = opened;
    this.result = result;
  }

  public Report report() {
    return report;
  }

  /** The file system after recovery, with backups applied. Empty with no usable superblock. */
  public Optional<FileSystem> fileSystem() {
    return opened == null ? Optional.empty() : Optional.of(opened.fs());
  }

  /** Whether the passes ran to their end. The methods below may be called only then. */
  public boolean hasCounts() {
    return result != null;
  }

  /** Whether all metadata was seen. If not, what seems unused may not be. */
  public boolean isComplete() {
    return counts().shared().sawEverything();
  }

  public FixedMetadata metadata() {
    return counts().shared().metadata();
  }

  /** What the block bitmaps should say, numbered as by {@code Layout.clusterOf}. */
  public Bitmap clustersInUse() {
    return counts().shared().clusters();
  }

  /** Clusters with two owners, of which fixed metadata may be one. */
  public Bitmap clustersClaimedTwice() {
    return counts().shared().clustersClaimedTwice();
  }

  /** What the inode bitmaps should say, by inode number. */
  public Bitmap inodesInUse() {
    return counts().shared().inodes();
  }

  /** By inode number. */
  public Bitmap directories() {
    return counts().shared().directories();
  }

  /** The {@code FileType} of an inode that entries may name, else {@link FileType#UNKNOWN}. */
  public int typeOf(long inode) {
    return InodeStates.type(counts().shared().states().found(inode));
  }

  /** How many entries name an inode, "." and ".." included. */
  public long references(long inode) {
    return counts().links().references(inode);
  }

  /** Whether a file is known, without reading it again, to have an entry for each link. */
  public boolean isFullyNamed(long inode) {
    return counts().links().isFullyNamed(inode);
  }

  /** The directory that holds a directory's name; 0 for the root and for an unattached one. */
  public long parentOf(long directory) {
    return counts().tree().parentOf(directory);
  }

  /** How many files and directories lie in more than one piece. */
  public long nonContiguous() {
    return counts().totals().nonContiguous();
  }

  public QuotaUsage quotaUsage() {
    return counts().totals().quota();
  }

  private Passes.Result counts() {
    if (result == null) {
      throw new IllegalStateException("the passes did not finish");
    }
    return result;
  }
}
