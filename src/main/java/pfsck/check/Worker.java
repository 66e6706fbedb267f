package pfsck.check;

import it.unimi.dsi.fastutil.ints.Int2IntOpenHashMap;
import pfsck.cancel.Cancellation;
import pfsck.device.Readers;
import pfsck.format.Checksums;
import pfsck.format.Inode;
import pfsck.problem.Findings;
import pfsck.quota.QuotaUsage;

/**
 * One thread's context: its buffers, readahead, counters and findings, and its own instance of each
 * set of rules. Others read it only between passes.
 */
final class Worker {
  /** How much effort a worker spends before it tells the ledger. */
  private static final int EFFORT_BATCH = 1024;

  final Ledger ledger;
  final Cancellation cancellation;
  final Checksums checksums;
  final BlockReader reader;
  final Marker clusterMarks;
  final Marker inodeMarks;
  final Marker directoryMarks;
  Findings findings;

  // What passes 1 and 2 set aside for later ones.
  final QuotaUsage quota;
  final QuotaUsage inlineLinkQuota;
  final AttributeUsers attributeBlocks = new AttributeUsers();

  /** References to an inode beyond those that {@link InodeStates} can count. */
  final Int2IntOpenHashMap moreReferences = new Int2IntOpenHashMap();

  /** An inode and its link count, where that is too large for {@link InodeStates}. */
  final PairLog manyLinks = new PairLog();

  /** Indexed directories with a link count of one, which stands for any. */
  final PairLog uncounted = new PairLog();

  /** An inode that may be a directory, and the directory that names it. */
  final PairLog children = new PairLog();

  /** A directory and what its ".." names. */
  final PairLog dotDots = new PairLog();

  final PairLog inlineDirectories = new PairLog();
  final PairLog valueInodes = new PairLog();

  /** An inode that holds an attribute's value, and what the attribute adds to its count. */
  final PairLog valueReferences = new PairLog();

  long looseTrees;
  long clustersUsed;
  long inodesUsed;

  final FileBlocks fileBlocks;
  final InodeTables tables;
  final DirectoryQueue directoryQueue;
  final ExtentRules extentRules;
  final PointerRules pointerRules;
  final AttributeRules attributeRules;
  final Claims claims;
  final NameRules nameRules;
  final EntryRules entryRules;
  final InodePass inodePass;
  final DirectoryPass directoryPass;
  final BitmapPass bitmapPass;

  private final Readers readers;
  private long effort;

  Worker(Ledger ledger, Readers readers, Cancellation cancellation) {
    this.ledger = ledger;
    this.readers = readers;
    this.cancellation = cancellation;
    checksums = new Checksums(ledger.layout);
    findings = new Findings(ledger.options.findingsPerCode());
    quota = new QuotaUsage(ledger.layout);
    inlineLinkQuota = new QuotaUsage(ledger.layout);
    clusterMarks = new Marker(ledger.clusters, ledger.clustersClaimedTwice);
    inodeMarks = new Marker(ledger.inodes, null);
    directoryMarks = new Marker(ledger.directories, null);
    reader = new BlockReader(readers, ledger.fs.device(), ledger.layout);
    fileBlocks = new FileBlocks(this, new BlockReader(readers, ledger.fs.device(), ledger.layout));
    tables = new InodeTables(this);
    directoryQueue = new DirectoryQueue(this);
    extentRules = new ExtentRules(this);
    pointerRules = new PointerRules(this);
    attributeRules = new AttributeRules(this);
    claims = new Claims(this);
    nameRules = new NameRules(ledger.layout);
    entryRules = new EntryRules(this);
    inodePass = new InodePass(this);
    directoryPass = new DirectoryPass(this);
    bitmapPass = new BitmapPass(this);
  }

  /** A reader for use while {@link #reader} is in the middle of a plan. */
  BlockReader newReader() {
    return new BlockReader(readers, ledger.fs.device(), ledger.layout);
  }

  /** Checks the map of an inode that has one, and visits its blocks. */
  void walk(long number, Inode inode, MapVisitor visitor) {
    if (inode.has(Inode.EXTENTS) || extentRules.isUnflaggedRoot(inode)) {
      extentRules.walk(number, inode, visitor);
    } else {
      pointerRules.walk(number, inode, visitor);
    }
  }

  void claim(long cluster, long count) {
    clusterMarks.mark(cluster, count);
    if (count >= Long.SIZE) {
      spend(count / Long.SIZE);
    }
  }

  /** Discards findings from here on. Returns the real ones, for the caller to put back. */
  Findings mute() {
    Findings real = findings;
    findings = new Findings(0);
    return real;
  }

  /** See {@link Ledger#spend}. */
  void spend(long blocks) {
    effort += blocks;
    if (effort >= EFFORT_BATCH) {
      settleEffort();
    }
  }

  /** Hands what this worker has gathered to the ledger, at the end of a task. */
  void flush() {
    clusterMarks.flush();
    inodeMarks.flush();
    directoryMarks.flush();
    settleEffort();
  }

  private void settleEffort() {
    long spent = effort;
    effort = 0;
    ledger.spend(spent);
  }
}
