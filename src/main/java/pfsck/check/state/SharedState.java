package pfsck.check.state;

import java.util.concurrent.atomic.AtomicLong;
import pfsck.base.collect.Bitmap;
import pfsck.ext4.format.Feature;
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
  private final FileSystem fs;
  private final Layout layout;
  private final CheckOptions options;
  private final CheckProgress progress;
  private final SystemInodes system;
  private final FixedMetadata metadata;
  private final int unsupportedFlags;
  private final InodeChecksum inodeChecksum;
  private final boolean shortcuts;
  private final Bitmap clusters;
  private final Bitmap clustersClaimedTwice;
  private final Bitmap inodes;
  private final Bitmap directories;
  private final Bitmap disputed;
  private final InodeStates states;
  private final EncryptionPolicies policies;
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
    unsupportedFlags = Feature.unsupportedInodeFlags(layout);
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

  public FileSystem fs() {
    return fs;
  }

  public Layout layout() {
    return layout;
  }

  public CheckOptions options() {
    return options;
  }

  public CheckProgress progress() {
    return progress;
  }

  public SystemInodes system() {
    return system;
  }

  public FixedMetadata metadata() {
    return metadata;
  }

  public int unsupportedFlags() {
    return unsupportedFlags;
  }

  public InodeChecksum inodeChecksum() {
    return inodeChecksum;
  }

  /** Whether the common cases may take their short way. Only a test turns this off. */
  public boolean shortcuts() {
    return shortcuts;
  }

  /** Clusters that inodes use. Pass 5 adds the fixed metadata. */
  public Bitmap clusters() {
    return clusters;
  }

  public Bitmap clustersClaimedTwice() {
    return clustersClaimedTwice;
  }

  /** The inodes in use. This bitmap and the next two go by inode number. */
  public Bitmap inodes() {
    return inodes;
  }

  public Bitmap directories() {
    return directories;
  }

  /** Inodes that some entry is wrong about. A later search finds the entry. */
  public Bitmap disputed() {
    return disputed;
  }

  public InodeStates states() {
    return states;
  }

  public EncryptionPolicies policies() {
    return policies;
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
