package pfsck.check.totals;

import static pfsck.check.state.InodeStates.MANY;
import static pfsck.check.state.InodeStates.PAGE_SHIFT;
import static pfsck.check.state.InodeStates.PAGE_SIZE;
import static pfsck.ext4.problem.InodeProblem.INODE_UNATTACHED;
import static pfsck.ext4.problem.InodeProblem.LINK_COUNT_NEEDS_DIR_NLINK;
import static pfsck.ext4.problem.InodeProblem.LINK_COUNT_TOO_LOW;
import static pfsck.ext4.problem.InodeProblem.LINK_COUNT_WRONG;

import it.unimi.dsi.fastutil.ints.Int2IntOpenHashMap;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import pfsck.base.collect.Bitmap;
import pfsck.base.collect.PairLog;
import pfsck.base.scheduler.Scheduler;
import pfsck.base.scheduler.Span;
import pfsck.check.state.EncryptionPolicies;
import pfsck.check.state.InodeStates;
import pfsck.check.state.SharedState;
import pfsck.check.state.WorkerState;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Inode;
import pfsck.ext4.problem.Findings;

/**
 * Pass 4, and the checks that pass 2 had to put off: compares what pass 1 found in each inode with
 * what the entries claim of it. A wrong link count is reported here. Where an entry is wrong, its
 * inode is marked disputed, for a {@code EntrySearch}.
 */
public final class LinkCountPass implements Scheduler.Work<WorkerState, Span> {
  private static final int PAGES_PER_TASK = 32;

  private final SharedState shared;
  private final InodeStates states;
  private final Int2IntOpenHashMap moreReferences = new Int2IntOpenHashMap();
  private final List<long[]> manyLinks = new ArrayList<>();
  private final Bitmap uncounted;

  public LinkCountPass(SharedState shared, List<WorkerState> workers) {
    this.shared = shared;
    this.states = shared.states();
    uncounted = new Bitmap(shared.layout().inodes() + 1);
    List<long[]> chunks = new ArrayList<>();
    for (WorkerState worker : workers) {
      worker.deferred().manyLinks().drainTo(manyLinks);
      worker.deferred().uncounted().drainTo(chunks);
      Int2IntOpenHashMap more = worker.deferred().moreReferences();
      moreReferences.ensureCapacity(moreReferences.size() + more.size());
      for (int inode : more.keySet().toIntArray()) {
        moreReferences.addTo(inode, more.get(inode));
      }
    }
    for (long[] chunk : chunks) {
      for (long pair : chunk) {
        uncounted.set(PairLog.first(pair));
      }
    }
  }

  /** One task for each run of pages, and one for each chunk of inodes with many links. */
  public List<Span> tasks() {
    List<Span> tasks = Span.cut(states.pages(), PAGES_PER_TASK);
    for (int i = 0; i < manyLinks.size(); i++) {
      tasks.add(new Span(states.pages() + i, states.pages() + i + 1L));
    }
    return tasks;
  }

  /** How many entries name an inode, "." and ".." included. */
  public long references(long inode) {
    int count = InodeStates.count(states.claimed(inode));
    return count < MANY ? count : MANY + Integer.toUnsignedLong(moreReferences.get((int) inode));
  }

  /** Whether the counts alone show that a file has an entry for each of its links. */
  public boolean isFullyNamed(long inode) {
    int state = states.found(inode);
    int links = InodeStates.count(state);
    return InodeStates.type(state) != FileType.UNKNOWN
        && links < MANY
        && !uncounted.get(inode)
        && references(inode) >= links;
  }

  @Override
  public void run(WorkerState worker, Span task) {
    if (task.from() >= states.pages()) {
      for (long pair : manyLinks.get((int) task.from() - states.pages())) {
        judge(PairLog.first(pair), PairLog.second(pair), worker.findings());
      }
      return;
    }
    byte[] claimed = new byte[PAGE_SIZE];
    for (int page = (int) task.from(); page < task.to(); page++) {
      if (states.isTouched(page)) {
        states.copyClaimed(page, claimed);
        comparePage(page, claimed, worker.findings());
      }
      if (shared.policies().isTouched(page)) {
        comparePolicies(page);
      }
    }
  }

  private void comparePage(int page, byte[] claimed, Findings findings) {
    byte[] found = states.foundPage(page);

    for (int at = 0; at < PAGE_SIZE; at++) {
      int skip = Arrays.mismatch(found, at, PAGE_SIZE, claimed, at, PAGE_SIZE);
      if (skip < 0) {
        return;
      }
      at += skip;
      long inode = ((long) page << PAGE_SHIFT) + at;
      int state = Byte.toUnsignedInt(found[at]);
      if (InodeStates.type(state) == FileType.UNKNOWN) {
        boolean unnameable = state != InodeStates.EXEMPT && state != InodeStates.UNKNOWN;
        if (unnameable && claimed[at] != 0) {
          shared.disputed().set(inode);
        }
      } else if (InodeStates.count(state) < MANY) {
        judge(inode, InodeStates.count(state), findings);
      }
    }
  }

  private void comparePolicies(int page) {
    long first = (long) page << PAGE_SHIFT;
    for (long inode = first; inode < first + PAGE_SIZE; inode++) {
      if (!EncryptionPolicies.suits(
              shared.policies().of(inode), shared.policies().demandedOf(inode))
          && FileType.hasData(InodeStates.type(states.found(inode)))) {
        shared.disputed().set(inode);
      }
    }
  }

  private void judge(long inode, long links, Findings findings) {
    int type = InodeStates.type(states.found(inode));
    int claimedType = InodeStates.type(states.claimed(inode));
    if (claimedType != FileType.UNKNOWN && claimedType != type) {
      shared.disputed().set(inode);
    }
    long references = references(inode);
    if (type == FileType.DIRECTORY && references > Inode.MAX_LINKS) {
      if (!shared.layout().has(Feature.DIR_NLINK)) {
        findings.inInode(LINK_COUNT_NEEDS_DIR_NLINK, inode, references, Inode.MAX_LINKS);
      }
      references = 1;
    }
    // An indexed directory that once had too many links to count keeps a count of one.
    if (links == references || uncounted.get(inode)) {
      return;
    }
    if (links < references) {
      findings.inInode(LINK_COUNT_TOO_LOW, inode, links, references);
    } else if (shared.sawEverything()) {
      boolean lost = references == 0 && type != FileType.DIRECTORY;
      findings.inInode(lost ? INODE_UNATTACHED : LINK_COUNT_WRONG, inode, links, references);
    }
  }
}
