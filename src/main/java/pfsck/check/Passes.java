package pfsck.check;

import static pfsck.ext4.problem.InodeProblem.ROOT_NOT_DIRECTORY;
import static pfsck.ext4.problem.MediaProblem.METADATA_UNREADABLE;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import pfsck.base.cancel.Cancellation;
import pfsck.base.cancel.CancelledException;
import pfsck.base.collect.Bitmap;
import pfsck.base.scheduler.Scheduler;
import pfsck.base.scheduler.Scheduler.Pass;
import pfsck.check.causes.Causes;
import pfsck.check.inodes.AttributePass;
import pfsck.check.inodes.AttributePreview;
import pfsck.check.inodes.InodeTables;
import pfsck.check.locate.Disputes;
import pfsck.check.locate.EntrySearch;
import pfsck.check.locate.FindingPaths;
import pfsck.check.locate.OwnerSearch;
import pfsck.check.state.CheckProgress;
import pfsck.check.state.PassRunner;
import pfsck.check.state.SharedState;
import pfsck.check.state.WorkerState;
import pfsck.check.totals.BitmapPass;
import pfsck.check.totals.DirectoryTree;
import pfsck.check.totals.LinkCountPass;
import pfsck.check.totals.MediaPass;
import pfsck.check.totals.Totals;
import pfsck.check.totals.ValueInodePass;
import pfsck.ext4.format.GroupTable;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Findings;

/** The outline of a check: the passes in order, on a file system that is open and recovered. */
final class Passes {

  private static final Pass ATTRIBUTES = new Pass("attributes", 1);
  private static final Pass CONNECTIVITY = new Pass("connectivity", 1);
  private static final Pass LINKS = new Pass("links", 1);
  private static final Pass BITMAPS = new Pass("bitmaps", 1);
  private static final Pass MEDIA = new Pass("media", 1);

  /** What the passes counted, and the findings with their paths. */
  record Result(
      List<Finding> findings,
      SharedState shared,
      LinkCountPass links,
      DirectoryTree tree,
      Totals totals) {}

  private final SharedState shared;
  private final Layout layout;
  private final PassRunner runner;
  private final Scheduler<WorkerState> scheduler;
  private final Findings findings;
  private final Cancellation cancellation;

  /** Adds to {@code findings}, which holds those of opening and recovery. */
  Passes(SharedState shared, PassRunner runner, Findings findings) {
    this.shared = shared;
    this.cancellation = runner.readers().cancellation();
    this.layout = shared.layout();
    this.runner = runner;
    this.scheduler = runner.scheduler();
    this.findings = findings;
  }

  Result run(List<InodeTables.Task> tables, BooleanSupplier pointless) throws IOException {
    prepare(tables);
    AttributePreview preview = new FirstPasses(shared, runner).run(tables);
    AttributePass attributes = new AttributePass(shared, scheduler.contexts(), preview);
    runner.read(ATTRIBUTES, attributes.tasks(), attributes);
    Bitmap unreadable = readMedia();

    LinkCountPass links = new LinkCountPass(shared, scheduler.contexts());
    scheduler.forEach(LINKS, links.tasks(), links);
    checkValueInodes();

    runner.read(
        BITMAPS, BitmapPass.tasks(layout), (worker, task) -> new BitmapPass(worker).run(task));
    Totals totals = new Totals(shared, scheduler.contexts());
    totals.check(findings);
    if (pointless.getAsBoolean()) {
      throw new CancelledException();
    }

    if (!shared.clustersClaimedTwice().isEmpty() || !unreadable.isEmpty()) {
      OwnerSearch.run(shared, runner, unreadable, findings);
      attributes.reportClaimedTwice(findings);
    }

    // Pass 3 comes last: an entry that hides a directory behind another type must be found first.
    EntrySearch look = new EntrySearch(shared, runner);
    FindingPaths paths = settleDisputes(look);
    DirectoryTree tree = new DirectoryTree(shared);
    tree.check(scheduler, CONNECTIVITY, findings);
    Disputes.reportHardLinks(tree, look);

    gather();
    if (findings.damage() > 0) {
      Causes.explain(shared.fs(), shared.clusters(), shared.inodes(), findings, cancellation);
    }
    List<Finding> located = paths.locate(findings.sorted(), tree, look);
    return new Result(located, shared, links, tree, totals);
  }

  /** Tells the progress what is coming, and sets aside the groups that have no inode table. */
  private void prepare(List<InodeTables.Task> tables) {
    GroupTable groups = shared.fs().groups();
    long work = 0;
    for (InodeTables.Task task : tables) {
      work += task.items();
    }
    for (int group = 0; group < layout.groups(); group++) {
      work += CheckProgress.BLOCK * groups.get(group, GroupTable.Field.DIRECTORIES);
      if (shared.options().media()) {
        long used = layout.clustersIn(group) - groups.get(group, GroupTable.Field.FREE_CLUSTERS);
        work += CheckProgress.BLOCK * (Math.max(0, used) << layout.clusterShift());
      }
      if (groups.get(group, GroupTable.Field.INODE_TABLE) == 0) {
        shared.missInodes((long) group * layout.inodesPerGroup() + 1, layout.inodesPerGroup());
      }
    }
    shared.progress().expect(work);
    if (findings.has(METADATA_UNREADABLE)) {
      shared.missedRecentState();
    }
    if (shared.fs().hasInode(Inode.ROOT) && groups.initialisedInodes(0) < Inode.ROOT) {
      findings.inInode(ROOT_NOT_DIRECTORY, Inode.ROOT, 0, 0);
    }
    // Reserved inodes count as in use even where the descriptor says they were never written.
    shared.inodes().setUnshared(1, layout.firstInode());
  }

  private Bitmap readMedia() throws IOException {
    Bitmap unreadable = new Bitmap(layout.blocks());
    if (shared.options().media()) {
      MediaPass media = new MediaPass(shared, unreadable);
      runner.read(MEDIA, media.tasks(), media);
    }
    return unreadable;
  }

  private void checkValueInodes() throws IOException {
    List<long[]> holders = new ArrayList<>();
    List<long[]> references = new ArrayList<>();
    for (WorkerState worker : scheduler.contexts()) {
      worker.deferred().valueInodes().drainTo(holders);
      worker.deferred().valueReferences().drainTo(references);
    }
    if (!holders.isEmpty()) {
      scheduler.forEach(LINKS, holders, new ValueInodePass(shared, references));
    }
  }

  /** One look at all directories finds both the entries in dispute and the damaged files' names. */
  private FindingPaths settleDisputes(EntrySearch look) throws IOException {
    gather();
    FindingPaths paths = new FindingPaths(shared);
    Bitmap targets = shared.disputed().copy();
    paths.wantFiles(findings.sorted(), targets);
    if (!targets.isEmpty()) {
      Disputes disputes = new Disputes(shared);
      look.find(
          shared.directories(),
          targets,
          (worker, entry, type) -> {
            paths.offerFile(entry);
            if (shared.disputed().get(entry.target())) {
              disputes.judge(worker, entry, type);
            }
          });
    }
    return paths;
  }

  private void gather() {
    for (WorkerState worker : scheduler.contexts()) {
      worker.drainFindingsTo(findings);
    }
  }
}
