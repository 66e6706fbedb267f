package pfsck.check;

import static pfsck.problem.InodeProblem.ROOT_NOT_DIRECTORY;
import static pfsck.problem.MediaProblem.METADATA_UNREADABLE;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import pfsck.format.GroupTable;
import pfsck.format.Inode;
import pfsck.format.Layout;
import pfsck.problem.Finding;
import pfsck.problem.Findings;
import pfsck.scheduler.Scheduler;
import pfsck.scheduler.Scheduler.Pass;

/** The outline of a check: the passes in order, on a file system that is open and recovered. */
final class Passes {
  private static final Pass INODES = new Pass("inodes", 1);
  private static final Pass DIRECTORIES = new Pass("directories", Progress.BLOCK);
  private static final Pass ATTRIBUTES = new Pass("attributes", 1);
  private static final Pass CONNECTIVITY = new Pass("connectivity", 1);
  private static final Pass LINKS = new Pass("links", 1);
  private static final Pass BITMAPS = new Pass("bitmaps", 1);
  private static final Pass MEDIA = new Pass("media", 1);
  private static final Pass OWNERS = new Pass("owners", 1);

  /** What the passes counted, and the findings with their paths. */
  record Result(
      List<Finding> findings,
      Ledger ledger,
      Certification links,
      DirectoryTree tree,
      Totals totals) {}

  private final Ledger ledger;
  private final Layout layout;
  private final Scheduler<Worker> scheduler;
  private final Findings findings;

  /** Adds to {@code findings}, which holds those of opening and recovery. */
  Passes(Ledger ledger, Scheduler<Worker> scheduler, Findings findings) {
    this.ledger = ledger;
    this.layout = ledger.layout;
    this.scheduler = scheduler;
    this.findings = findings;
  }

  Result run() throws IOException {
    List<InodeTables.Task> tables = InodeTables.tasks(ledger.fs);
    prepare(tables);
    scheduler.pipeline(
        INODES,
        tables,
        (worker, task, next) -> worker.inodePass.run(task, next),
        DIRECTORIES,
        (Worker worker, DirectoryBatch batch) -> worker.directoryPass.run(batch));
    AttributePass attributes = new AttributePass(ledger, scheduler.contexts());
    scheduler.forEach(ATTRIBUTES, attributes.tasks(), attributes);
    Bitmap unreadable = readMedia();

    Certification links = new Certification(ledger, scheduler.contexts());
    scheduler.forEach(LINKS, links.tasks(), links);
    checkValueInodes();

    scheduler.forEach(
        BITMAPS, BitmapPass.tasks(layout), (worker, task) -> worker.bitmapPass.run(task));
    Totals totals = new Totals(ledger, scheduler.contexts());
    totals.check(findings);

    if (!ledger.clustersClaimedTwice.isEmpty() || !unreadable.isEmpty()) {
      ledger.forgetEffort();
      scheduler.forEach(
          OWNERS, tables, (worker, task) -> OwnerSearch.run(worker, task, unreadable));
      attributes.reportClaimedTwice(findings);
    }

    // Pass 3 comes last: an entry that hides a directory behind another type must be found first.
    SecondLook look = new SecondLook(ledger, scheduler);
    Paths paths = settleDisputes(look);
    DirectoryTree tree = new DirectoryTree(ledger);
    tree.check(scheduler, CONNECTIVITY, findings);
    Disputes.reportHardLinks(tree, look);

    gather();
    List<Finding> located = paths.locate(findings.sorted(), tree, look);
    return new Result(located, ledger, links, tree, totals);
  }

  /** Tells the progress what is coming, and sets aside the groups that have no inode table. */
  private void prepare(List<InodeTables.Task> tables) {
    GroupTable groups = ledger.fs.groups();
    long work = 0;
    for (InodeTables.Task task : tables) {
      work += task.items();
    }
    for (int group = 0; group < layout.groups(); group++) {
      work += Progress.BLOCK * groups.get(group, GroupTable.Field.DIRECTORIES);
      if (ledger.options.media()) {
        long used = layout.clustersIn(group) - groups.get(group, GroupTable.Field.FREE_CLUSTERS);
        work += Progress.BLOCK * (Math.max(0, used) << layout.clusterShift());
      }
      if (groups.get(group, GroupTable.Field.INODE_TABLE) == 0) {
        ledger.missInodes((long) group * layout.inodesPerGroup() + 1, layout.inodesPerGroup());
      }
    }
    ledger.progress.expect(work);
    if (findings.has(METADATA_UNREADABLE)) {
      ledger.missedRecentState();
    }
    if (ledger.fs.hasInode(Inode.ROOT) && groups.initialisedInodes(0) < Inode.ROOT) {
      findings.inInode(ROOT_NOT_DIRECTORY, Inode.ROOT, 0, 0);
    }
    // Reserved inodes count as in use even where the descriptor says they were never written.
    ledger.inodes.setUnshared(1, layout.firstInode());
  }

  private Bitmap readMedia() throws IOException {
    Bitmap unreadable = new Bitmap(layout.blocks());
    if (ledger.options.media()) {
      MediaPass media = new MediaPass(ledger, unreadable);
      scheduler.forEach(MEDIA, media.tasks(), media);
    }
    return unreadable;
  }

  private void checkValueInodes() throws IOException {
    List<long[]> holders = new ArrayList<>();
    List<long[]> references = new ArrayList<>();
    for (Worker worker : scheduler.contexts()) {
      worker.valueInodes.drainTo(holders);
      worker.valueReferences.drainTo(references);
    }
    if (!holders.isEmpty()) {
      scheduler.forEach(LINKS, holders, new ValueInodePass(ledger, references));
    }
  }

  /** One look at all directories finds both the entries in dispute and the damaged files' names. */
  private Paths settleDisputes(SecondLook look) throws IOException {
    gather();
    Paths paths = new Paths(ledger);
    Bitmap targets = ledger.disputed.copy();
    paths.wantFiles(findings.sorted(), targets);
    if (!targets.isEmpty()) {
      Disputes disputes = new Disputes(ledger);
      look.find(
          ledger.directories,
          targets,
          (worker, entry, type) -> {
            paths.offerFile(entry);
            if (ledger.disputed.get(entry.target())) {
              disputes.judge(worker, entry, type);
            }
          });
    }
    return paths;
  }

  private void gather() {
    for (Worker worker : scheduler.contexts()) {
      findings.addAll(worker.findings);
      worker.findings = new Findings(ledger.options.findingsPerCode());
    }
  }
}
