package pfsck.check.state;

import java.util.concurrent.atomic.AtomicLong;
import pfsck.base.collect.Bitmap;
import pfsck.check.inodes.FlagRules;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.FixedMetadata;
import pfsck.ext4.format.InodeChecksum;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.SystemInodes;

/** What the workers of one check share. All of it is safe to use from any of them. */
public final class SharedState {
  /** Thrown when the inodes ask for more work than any file system of this size could need. */
  public static final class Overclaimed extends RuntimeException {
    private static final long serialVersionUID = 1;
  }

  /**
   * Blocks claimed twice are read twice, so the bound on the work leaves room for a lot of that.
   */
  private static final int EFFORT_PER_BLOCK = 4;

  private static final int EFFORT_SLACK = 1 << 16;

  public final FileSystem fs;
  public final Layout layout;
  public final CheckOptions options;
  public final CheckProgress progress;
  public final SystemInodes system;
  public final FixedMetadata metadata;
  public final int unsupportedFlags;
  public final InodeChecksum inodeChecksum;

  /** Whether the common cases may take their short way. Only a test turns this off. */
  public final boolean shortcuts;

  /** Clusters that inodes use. Pass 5 adds the fixed metadata. */
  public final Bitmap clusters;

  public final Bitmap clustersClaimedTwice;

  /** By inode number, as are the next two. */
  public final Bitmap inodes;

  public final Bitmap directories;

  /** Inodes that some entry is wrong about. A second look finds the entry. */
  public final Bitmap disputed;

  public final InodeStates states;
  public final EncryptionPolicies policies;

  private final AtomicLong effort = new AtomicLong();
  private volatile boolean blind;
  private volatile boolean stale;
  private volatile long lostAndFound;

  public SharedState(
      FileSystem fs,
      FixedMetadata metadata,
      CheckOptions options,
      CheckProgress progress,
      boolean shortcuts) {
    this.shortcuts = shortcuts;
    this.fs = fs;
    this.layout = fs.layout();
    this.options = options;
    this.progress = progress;
    this.metadata = metadata;
    unsupportedFlags = FlagRules.unsupported(layout);
    inodeChecksum = new InodeChecksum(layout);
    system = new SystemInodes(layout);
    clusters = new Bitmap(layout.clusters());
    clustersClaimedTwice = new Bitmap(layout.clusters());
    inodes = new Bitmap(layout.inodes() + 1);
    directories = new Bitmap(layout.inodes() + 1);
    disputed = new Bitmap(layout.inodes() + 1);
    states = new InodeStates(layout.inodes());
    policies = new EncryptionPolicies(states.pages());
  }

  /** Accounts for work that the image asked for, in blocks read. It bounds the time of a check. */
  void spend(long blocks) {
    if (effort.addAndGet(blocks) > EFFORT_PER_BLOCK * layout.blocks() + EFFORT_SLACK) {
      throw new Overclaimed();
    }
  }

  /** Starts the account afresh, for a walk over the same inodes. */
  public void forgetEffort() {
    effort.set(0);
  }

  /** Records that some metadata could not be seen. */
  public void missedSomething() {
    blind = true;
  }

  /** Records that the descriptors or the journal were not seen, so the bitmaps cannot be judged. */
  public void missedRecentState() {
    missedSomething();
    stale = true;
  }

  public boolean sawRecentState() {
    return !stale;
  }

  /** Records that these inodes could not be seen. */
  public void missInodes(long first, int count) {
    missedSomething();
    for (int i = 0; i < count; i++) {
      states.record(first + i, InodeStates.UNKNOWN);
    }
  }

  /** Whether what was not found is known not to exist. Only then are leaks and counts judged. */
  public boolean sawEverything() {
    return !blind;
  }

  public void setLostAndFound(long inode) {
    lostAndFound = inode;
  }

  /** The inode that the root's lost+found names, or 0. */
  public long lostAndFound() {
    return lostAndFound;
  }
}
