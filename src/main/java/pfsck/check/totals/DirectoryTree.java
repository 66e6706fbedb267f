package pfsck.check.totals;

import static pfsck.ext4.problem.DirectoryProblem.DIRECTORY_LOOP;
import static pfsck.ext4.problem.DirectoryProblem.DIRECTORY_UNATTACHED;
import static pfsck.ext4.problem.DirectoryProblem.DOT_DOT_WRONG;

import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.List;
import pfsck.base.collect.Bitmap;
import pfsck.base.collect.PairLog;
import pfsck.base.scheduler.Scheduler;
import pfsck.base.scheduler.Span;
import pfsck.check.state.SharedState;
import pfsck.check.state.WorkerState;
import pfsck.ext4.format.Inode;
import pfsck.ext4.problem.Findings;

/**
 * Pass 3: gives each directory its parent, from the entries that pass 2 logged, and checks that
 * each reaches the root. Of several directories that name one, the parent is the one that its ".."
 * names, or else the lowest.
 */
public final class DirectoryTree {
  private static final int INODES_PER_TASK = 1 << 16;

  private static final VarHandle INTS = MethodHandles.arrayElementVarHandle(int[].class);

  private final SharedState shared;
  private final Bitmap.Ranks ranks;

  // By the directory's rank. Inode numbers are unsigned.
  private final int[] dotDots;
  private final int[] parents;

  /**
   * Whether a directory's way up is known to end. Workers may race to set it, to the same value.
   */
  private final boolean[] settled;

  /** Directories with more than one name, and the directories that hold those names. */
  private final Bitmap linkedTwice;

  private final Bitmap linkers;
  private final Bitmap loops;

  public DirectoryTree(SharedState shared) {
    this.shared = shared;
    ranks = shared.directories().ranks();
    dotDots = new int[ranks.total()];
    parents = new int[ranks.total()];
    settled = new boolean[ranks.total()];
    linkedTwice = new Bitmap(shared.directories().size());
    linkers = new Bitmap(shared.directories().size());
    loops = new Bitmap(shared.directories().size());
  }

  public void check(Scheduler<WorkerState> scheduler, Scheduler.Pass pass, Findings findings)
      throws IOException {
    List<long[]> dotDotLog = new ArrayList<>();
    List<long[]> childLog = new ArrayList<>();
    for (WorkerState worker : scheduler.contexts()) {
      worker.deferred().dotDots().drainTo(dotDotLog);
      worker.deferred().children().drainTo(childLog);
    }
    scheduler.forEach(pass, dotDotLog, (worker, chunk) -> recordDotDots(chunk));
    scheduler.forEach(pass, childLog, (worker, chunk) -> recordParents(chunk));
    long end = shared.directories().size();
    scheduler.forEach(pass, Span.cut(end, INODES_PER_TASK), this::judge);
    for (long inode = loops.nextSet(0, end); inode < end; inode = loops.nextSet(inode + 1, end)) {
      findings.inInode(DIRECTORY_LOOP, inode, parentOf(inode));
    }
  }

  public int directories() {
    return ranks.total();
  }

  /** The directory that holds a directory's name; 0 for the root, an unattached one or a file. */
  public long parentOf(long inode) {
    return shared.directories().get(inode) ? Integer.toUnsignedLong(parents[ranks.of(inode)]) : 0;
  }

  public Bitmap linkedTwice() {
    return linkedTwice;
  }

  public Bitmap linkers() {
    return linkers;
  }

  private void recordDotDots(long[] chunk) {
    for (long pair : chunk) {
      dotDots[ranks.of(PairLog.first(pair))] = (int) PairLog.second(pair);
    }
  }

  private void recordParents(long[] chunk) {
    for (long pair : chunk) {
      recordParent(PairLog.first(pair), (int) PairLog.second(pair));
    }
  }

  private void recordParent(long child, int parent) {
    if (shared.states().isDirectory(child)
        && !INTS.compareAndSet(parents, ranks.of(child), 0, parent)) {
      recordRival(child, parent);
    }
  }

  private void recordRival(long child, int rival) {
    int rank = ranks.of(child);
    linkedTwice.set(child);
    linkers.set(Integer.toUnsignedLong(rival));
    while (true) {
      int parent = (int) INTS.getVolatile(parents, rank);
      linkers.set(Integer.toUnsignedLong(parent));
      boolean better =
          parent != dotDots[rank]
              && (rival == dotDots[rank] || Integer.compareUnsigned(rival, parent) < 0);
      if (!better || INTS.compareAndSet(parents, rank, parent, rival)) {
        return;
      }
    }
  }

  private void judge(WorkerState worker, Span span) {
    Bitmap all = shared.directories();
    long first = all.nextSet(span.from(), span.to());
    int rank = first < span.to() ? ranks.of(first) : 0;
    for (long base = first; base < span.to(); base = all.nextSet(base + Long.SIZE, span.to())) {
      long inSpan = span.to() - base < Long.SIZE ? (1L << (span.to() - base)) - 1 : -1L;
      for (long word = all.word(base) & inSpan; word != 0; word &= word - 1) {
        judge(base + Long.numberOfTrailingZeros(word), rank++, worker.findings());
      }
    }
  }

  private void judge(long inode, int rank, Findings findings) {
    long parent = inode == Inode.ROOT ? inode : Integer.toUnsignedLong(parents[rank]);
    long dotDot = Integer.toUnsignedLong(dotDots[rank]);
    if (parent == 0) {
      // One that is open and deleted counts in its group, but has no name.
      if (shared.sawEverything() && shared.states().isDirectory(inode)) {
        findings.inInode(DIRECTORY_UNATTACHED, inode, dotDot);
      }
    } else if (dotDot != parent && dotDot != 0) {
      findings.inInode(DOT_DOT_WRONG, inode, dotDot, parent);
    }
    if (parent != 0 && !settled[ranks.of(parent)]) {
      climb(inode);
    }
    settled[rank] = true;
  }

  /** Follows parents to the top or to a settled directory. Brent's method finds a loop. */
  private void climb(long start) {
    long landmark = start;
    long at = parentOf(start);
    for (long steps = 1; at != 0 && !settled[ranks.of(at)]; steps++, at = parentOf(at)) {
      if (at == landmark) {
        recordLoop(at);
        break;
      }
      landmark = Long.bitCount(steps) == 1 ? at : landmark;
    }
    for (at = start; at != 0 && !settled[ranks.of(at)]; at = parentOf(at)) {
      settled[ranks.of(at)] = true;
    }
  }

  private void recordLoop(long member) {
    long lowest = member;
    for (long at = parentOf(member); at != member; at = parentOf(at)) {
      lowest = Math.min(lowest, at);
    }
    loops.set(lowest);
  }
}
