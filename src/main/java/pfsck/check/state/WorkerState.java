package pfsck.check.state;

import it.unimi.dsi.fastutil.ints.Int2IntOpenHashMap;
import pfsck.base.cancel.Cancellation;
import pfsck.base.collect.Marker;
import pfsck.base.collect.PairLog;
import pfsck.base.io.BlockReader;
import pfsck.base.io.Readers;
import pfsck.check.directories.Claims;
import pfsck.check.directories.DirectoryPass;
import pfsck.check.directories.EntryRules;
import pfsck.check.directories.NameRules;
import pfsck.check.inodes.AttributeRules;
import pfsck.check.inodes.ExtentRules;
import pfsck.check.inodes.FileBlocks;
import pfsck.check.inodes.InodePass;
import pfsck.check.inodes.InodeTables;
import pfsck.check.inodes.MapVisitor;
import pfsck.check.inodes.PointerRules;
import pfsck.check.totals.BitmapPass;
import pfsck.ext4.format.Checksums;
import pfsck.ext4.format.Inode;
import pfsck.ext4.problem.Findings;
import pfsck.ext4.quota.QuotaUsage;

/**
 * One thread's context: its buffers, readahead, counters and findings, and its own instance of each
 * set of rules. Others read it only between passes.
 */
public final class WorkerState {
  /** How much effort a worker spends before it tells the ledger. */
  private static final int EFFORT_BATCH = 1024;

  public final SharedState shared;
  public final Cancellation cancellation;
  public final Checksums checksums;
  public final BlockReader reader;
  public final Marker clusterMarks;
  public final Marker inodeMarks;
  public final Marker directoryMarks;
  public Findings findings;

  // What passes 1 and 2 set aside for later ones.
  public final QuotaUsage quota;
  public final QuotaUsage inlineLinkQuota;
  public final AttributeUsers attributeBlocks = new AttributeUsers();

  /** References to an inode beyond those that {@link InodeStates} can count. */
  public final Int2IntOpenHashMap moreReferences = new Int2IntOpenHashMap();

  /** An inode and its link count, where that is too large for {@link InodeStates}. */
  public final PairLog manyLinks = new PairLog();

  /** Indexed directories with a link count of one, which stands for any. */
  public final PairLog uncounted = new PairLog();

  /** An inode that may be a directory, and the directory that names it. */
  public final PairLog children = new PairLog();

  /** A directory and what its ".." names. */
  public final PairLog dotDots = new PairLog();

  public final PairLog inlineDirectories = new PairLog();
  public final PairLog valueInodes = new PairLog();

  /** An inode that holds an attribute's value, and what the attribute adds to its count. */
  public final PairLog valueReferences = new PairLog();

  public long looseTrees;
  public long clustersUsed;
  public long inodesUsed;

  public final FileBlocks fileBlocks;
  public final InodeTables tables;
  public final DirectoryQueue directoryQueue;
  public final ExtentRules extentRules;
  public final PointerRules pointerRules;
  public final AttributeRules attributeRules;
  public final Claims claims;
  public final NameRules nameRules;
  public final EntryRules entryRules;
  public final InodePass inodePass;
  public final DirectoryPass directoryPass;
  public final BitmapPass bitmapPass;

  private final Readers readers;
  private long effort;

  public WorkerState(SharedState shared, Readers readers, Cancellation cancellation) {
    this.shared = shared;
    this.readers = readers;
    this.cancellation = cancellation;
    checksums = new Checksums(shared.layout);
    findings = new Findings(shared.options.findingsPerCode());
    quota = new QuotaUsage(shared.layout);
    inlineLinkQuota = new QuotaUsage(shared.layout);
    clusterMarks = new Marker(shared.clusters, shared.clustersClaimedTwice);
    inodeMarks = new Marker(shared.inodes, null);
    directoryMarks = new Marker(shared.directories, null);
    reader = new BlockReader(readers, shared.fs.device(), shared.layout);
    fileBlocks = new FileBlocks(this, new BlockReader(readers, shared.fs.device(), shared.layout));
    tables = new InodeTables(this);
    directoryQueue = new DirectoryQueue(this);
    extentRules = new ExtentRules(this);
    pointerRules = new PointerRules(this);
    attributeRules = new AttributeRules(this);
    claims = new Claims(this);
    nameRules = new NameRules(shared.layout);
    entryRules = new EntryRules(this);
    inodePass = new InodePass(this);
    directoryPass = new DirectoryPass(this);
    bitmapPass = new BitmapPass(this);
  }

  /** A reader for use while {@link #reader} is in the middle of a plan. */
  public BlockReader newReader() {
    return new BlockReader(readers, shared.fs.device(), shared.layout);
  }

  /** Checks the map of an inode that has one, and visits its blocks. */
  public void walk(long number, Inode inode, MapVisitor visitor) {
    if (inode.has(Inode.EXTENTS) || extentRules.isUnflaggedRoot(inode)) {
      extentRules.walk(number, inode, visitor);
    } else {
      pointerRules.walk(number, inode, visitor);
    }
  }

  public void claim(long cluster, long count) {
    clusterMarks.mark(cluster, count);
    if (count >= Long.SIZE) {
      spend(count / Long.SIZE);
    }
  }

  /** Discards findings from here on. Returns the real ones, for the caller to put back. */
  public Findings mute() {
    Findings real = findings;
    findings = new Findings(0);
    return real;
  }

  /** See {@link SharedState#spend}. */
  public void spend(long blocks) {
    effort += blocks;
    if (effort >= EFFORT_BATCH) {
      settleEffort();
    }
  }

  /** Hands what this worker has gathered to the ledger, at the end of a task. */
  public void flush() {
    clusterMarks.flush();
    inodeMarks.flush();
    directoryMarks.flush();
    settleEffort();
  }

  private void settleEffort() {
    long spent = effort;
    effort = 0;
    shared.spend(spent);
  }
}
