package pfsck.check.locate;

import static pfsck.ext4.problem.MapProblem.BLOCKS_CLAIMED_TWICE;
import static pfsck.ext4.problem.MapProblem.BLOCKS_OVERLAP_METADATA;
import static pfsck.ext4.problem.MediaProblem.DATA_UNREADABLE;

import java.io.IOException;
import pfsck.base.collect.Bitmap;
import pfsck.base.scheduler.Scheduler;
import pfsck.check.inodes.InodeTables;
import pfsck.check.inodes.MapRules;
import pfsck.check.inodes.MapVisitor;
import pfsck.check.inodes.TableSweep;
import pfsck.check.state.PassRunner;
import pfsck.check.state.PerWorker;
import pfsck.check.state.SharedState;
import pfsck.check.state.WorkerState;
import pfsck.ext4.format.ExtentWords;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.InodeWindow;
import pfsck.ext4.format.InodeWords;
import pfsck.ext4.format.Layout;
import pfsck.ext4.problem.Findings;

/**
 * Names the owners of blocks that were claimed twice or could not be read. It walks every map once
 * more and tests each run against a bitmap, so its time does not grow with the number of owners
 * that a block has. One per worker.
 */
public final class OwnerSearch implements InodeTables.Visitor, MapVisitor {
  private static final Scheduler.Pass PASS = new Scheduler.Pass("owners", 1);

  private final WorkerState worker;
  private final SharedState shared;
  private final Layout layout;
  private final Bitmap unreadable;
  private final InodeTables tables;
  private final MapRules maps;
  private final Findings findings;
  private long number;
  private boolean regular;

  private OwnerSearch(WorkerState worker, Bitmap unreadable) {
    this.worker = worker;
    this.shared = worker.shared();
    this.layout = shared.layout();
    this.unreadable = unreadable;
    this.findings = new Findings(shared.options().findingsPerCode());
    this.tables = new InodeTables(worker, this);
    this.maps = new MapRules(worker);
  }

  /** Adds to {@code findings}. {@code unreadable} is by block number. */
  public static void run(
      SharedState shared, PassRunner runner, Bitmap unreadable, Findings findings)
      throws IOException {
    for (WorkerState worker : runner.scheduler().contexts()) {
      worker.drainFindingsTo(findings);
    }
    shared.forgetEffort();
    PerWorker<OwnerSearch> searches =
        new PerWorker<>(worker -> new OwnerSearch(worker, unreadable));
    if (runner.sweeps()) {
      TableSweep sweep =
          new TableSweep(shared, runner.readers(), worker -> searches.of(worker).tables);
      runner.sweep(PASS, sweep.sweep(), () -> true);
    } else {
      runner.read(
          PASS,
          InodeTables.tasks(shared.fs()),
          (worker, task) -> searches.of(worker).tables.scan(task));
    }
    for (OwnerSearch search : searches.all()) {
      findings.addAll(search.findings);
      // Pass 1 has reported all that the walk itself met.
      search.worker.drainFindingsTo(new Findings(0));
    }
  }

  @Override
  public int skim(InodeWindow window, int from) {
    int i = from;
    while (i < window.count()
        && isBystander(window.first() + i, window.words(), i * window.stride())) {
      i++;
    }
    return i;
  }

  /** Whether an inode is free, or has only a few extents that touch nothing of interest. */
  private boolean isBystander(long inodeNumber, int[] words, int at) {
    int extents = InodeWords.rootExtents(words, at);
    if (extents < 0
        || (InodeWords.flags(words, at) & Inode.EXTENTS) == 0
        || shared.system().contains(inodeNumber)) {
      return !shared.inodes().get(inodeNumber);
    }
    for (int i = 0; i < extents; i++) {
      int extent = InodeWords.extent(at, i);
      if (mayMatter(ExtentWords.start(words, extent), ExtentWords.length(words, extent))) {
        return false;
      }
    }
    return true;
  }

  private boolean mayMatter(long start, int length) {
    if (length == 0 || !layout.contains(start, length)) {
      return false;
    }
    long end = layout.clusterOf(start + length - 1) + 1;
    return shared.clustersClaimedTwice().nextSet(layout.clusterOf(start), end) < end
        || unreadable.nextSet(start, start + length) < start + length;
  }

  @Override
  public void inode(long inodeNumber, Inode inode) {
    number = inodeNumber;
    regular = inode.type() == FileType.REGULAR;
    if (number == Inode.BAD_BLOCKS) {
      regular = false;
      maps.walk(number, inode, this);
    } else if (number == Inode.RESIZE && layout.has(Feature.RESIZE_INODE)) {
      long top = inode.pointer(Inode.DIRECT_POINTERS + 1);
      if (layout.contains(top, 1) && !shared.metadata().contains(top)) {
        node(top);
      }
    } else if (shared.inodes().get(number) && inode.hasMap() && !isRefusedRoot()) {
      maps.walk(number, inode, this);
    }
  }

  private boolean isRefusedRoot() {
    return number == Inode.ROOT && !shared.directories().get(number);
  }

  @Override
  public void node(long block) {
    findShared(block, 1);
  }

  @Override
  public void data(long logical, long start, long length, boolean unwritten) {
    findShared(start, length);
    // Passes 1 and 2 read directories and symlinks, and nothing reads an unwritten block.
    long end = regular && !unwritten ? start + length : start;
    for (long from = unreadable.nextSet(start, end); from < end; ) {
      long to = unreadable.nextClear(from, end);
      long position = (logical + from - start) << layout.blockShift();
      findings.inBlock(DATA_UNREADABLE, number, from, to - from, position);
      from = unreadable.nextSet(to, end);
    }
  }

  private void findShared(long start, long length) {
    Bitmap twice = shared.clustersClaimedTwice();
    Bitmap fixed = shared.metadata().clusters();
    long end = layout.clusterOf(start + length - 1) + 1;
    for (long from = twice.nextSet(layout.clusterOf(start), end); from < end; ) {
      long to = twice.nextClear(from, end);
      boolean onMetadata = fixed.get(from);
      to = onMetadata ? fixed.nextClear(from, to) : fixed.nextSet(from, to);
      long first = Math.max(start, layout.firstBlockOfCluster(from));
      long count = Math.min(start + length, layout.firstBlockOfCluster(to)) - first;
      if (onMetadata && number != Inode.BAD_BLOCKS) {
        findings.inBlock(BLOCKS_OVERLAP_METADATA, number, first, count);
      } else if (!onMetadata && !layout.has(Feature.SHARED_BLOCKS)) {
        findings.inBlock(BLOCKS_CLAIMED_TWICE, number, first, count);
      }
      worker.spend(1);
      from = twice.nextSet(to, end);
    }
  }
}
