package pfsck.check.state;

import it.unimi.dsi.fastutil.ints.Int2IntOpenHashMap;
import pfsck.base.collect.PairLog;
import pfsck.ext4.format.Layout;
import pfsck.ext4.quota.QuotaUsage;

/** What one worker sets aside in a pass, for a later pass to judge. Not thread-safe. */
public final class Deferred {
  private final QuotaUsage quota;
  private final QuotaUsage inlineLinkQuota;
  private final AttributeUsers attributeBlocks = new AttributeUsers();
  private final Int2IntOpenHashMap moreReferences = new Int2IntOpenHashMap();
  private final PairLog manyLinks = new PairLog();
  private final PairLog uncounted = new PairLog();
  private final PairLog children = new PairLog();
  private final PairLog dotDots = new PairLog();
  private final PairLog inlineDirectories = new PairLog();
  private final PairLog valueInodes = new PairLog();
  private final PairLog valueReferences = new PairLog();

  private long looseTrees;
  private long nonContiguous;
  private long clustersUsed;
  private long inodesUsed;

  Deferred(Layout layout) {
    quota = new QuotaUsage(layout);
    inlineLinkQuota = new QuotaUsage(layout);
  }

  public QuotaUsage quota() {
    return quota;
  }

  public QuotaUsage inlineLinkQuota() {
    return inlineLinkQuota;
  }

  public AttributeUsers attributeBlocks() {
    return attributeBlocks;
  }

  /** References to an inode beyond those that {@link InodeStates} can count. */
  public Int2IntOpenHashMap moreReferences() {
    return moreReferences;
  }

  /** An inode and its link count, where that is too large for {@link InodeStates}. */
  public PairLog manyLinks() {
    return manyLinks;
  }

  /** Indexed directories with a link count of one, which stands for any. */
  public PairLog uncounted() {
    return uncounted;
  }

  /** An inode that may be a directory, and the directory that names it. */
  public PairLog children() {
    return children;
  }

  /** A directory and what its ".." names. */
  public PairLog dotDots() {
    return dotDots;
  }

  public PairLog inlineDirectories() {
    return inlineDirectories;
  }

  public PairLog valueInodes() {
    return valueInodes;
  }

  /** An inode that holds an attribute's value, and what the attribute adds to its count. */
  public PairLog valueReferences() {
    return valueReferences;
  }

  public void countLooseTree() {
    looseTrees++;
  }

  /** How many extent trees could be narrower or shallower. */
  public long looseTrees() {
    return looseTrees;
  }

  public void countNonContiguous() {
    nonContiguous++;
  }

  /** How many files and directories lie in more than one piece. */
  public long nonContiguous() {
    return nonContiguous;
  }

  public void countUsed(long clusters, long inodes) {
    clustersUsed += clusters;
    inodesUsed += inodes;
  }

  public long clustersUsed() {
    return clustersUsed;
  }

  public long inodesUsed() {
    return inodesUsed;
  }
}
