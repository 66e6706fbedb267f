package pfsck.check;

import java.util.concurrent.atomic.AtomicLong;
import pfsck.format.FileSystem;
import pfsck.format.InodeChecksum;
import pfsck.format.Layout;

/** What the workers of one check share. All of it is safe to use from any of them. */
final class Ledger {
  /** Thrown when the inodes ask for more work than any file system of this size could need. */
  static final class Overclaimed extends RuntimeException {
    private static final long serialVersionUID = 1;
  }

  /**
   * Blocks claimed twice are read twice, so the bound on the work leaves room for a lot of that.
   */
  private static final int EFFORT_PER_BLOCK = 4;

  private static final int EFFORT_SLACK = 1 << 16;

  final FileSystem fs;
  final Layout layout;
  final CheckOptions options;
  final Progress progress;
  final SystemInodes system;
  final FixedMetadata metadata;
  final int unsupportedFlags;
  final InodeChecksum inodeChecksum;

  /** Whether the common cases may take their short way. Only a test turns this off. */
  final boolean shortcuts;

  /** Clusters that inodes use. Pass 5 adds the fixed metadata. */
  final Bitmap clusters;

  final Bitmap clustersClaimedTwice;

  /** By inode number, as are the next two. */
  final Bitmap inodes;

  final Bitmap directories;

  /** Inodes that some entry is wrong about. A second look finds the entry. */
  final Bitmap disputed;

  final InodeStates states;
  final Policies policies;

  private final AtomicLong effort = new AtomicLong();
  private volatile boolean blind;
  private volatile boolean stale;
  private volatile long lostAndFound;

  Ledger(
      FileSystem fs,
      FixedMetadata metadata,
      CheckOptions options,
      Progress progress,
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
    policies = new Policies(states.pages());
  }

  /** Accounts for work that the image asked for, in blocks read. It bounds the time of a check. */
  void spend(long blocks) {
    if (effort.addAndGet(blocks) > EFFORT_PER_BLOCK * layout.blocks() + EFFORT_SLACK) {
      throw new Overclaimed();
    }
  }

  /** Starts the account afresh, for a walk over the same inodes. */
  void forgetEffort() {
    effort.set(0);
  }

  /** Records that some metadata could not be seen. */
  void missedSomething() {
    blind = true;
  }

  /** Records that the descriptors or the journal were not seen, so the bitmaps cannot be judged. */
  void missedRecentState() {
    missedSomething();
    stale = true;
  }

  boolean sawRecentState() {
    return !stale;
  }

  /** Records that these inodes could not be seen. */
  void missInodes(long first, int count) {
    missedSomething();
    for (int i = 0; i < count; i++) {
      states.record(first + i, InodeStates.UNKNOWN);
    }
  }

  /** Whether what was not found is known not to exist. Only then are leaks and counts judged. */
  boolean sawEverything() {
    return !blind;
  }

  void setLostAndFound(long inode) {
    lostAndFound = inode;
  }

  /** The inode that the root's lost+found names, or 0. */
  long lostAndFound() {
    return lostAndFound;
  }
}
