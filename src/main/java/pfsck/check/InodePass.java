package pfsck.check;

import static pfsck.problem.Finding.NONE;
import static pfsck.problem.InodeProblem.DELETION_TIME_MISSING;
import static pfsck.problem.InodeProblem.FREE_INODE_CHECKSUM_WRONG;
import static pfsck.problem.InodeProblem.INODE_CHECKSUM_WRONG;
import static pfsck.problem.InodeProblem.OPEN_DELETED_FILE_ASSUMED;
import static pfsck.problem.InodeProblem.ORPHAN_LINK_STRAY;

import java.io.IOException;
import java.util.function.Consumer;
import pfsck.format.Feature;
import pfsck.format.FileType;
import pfsck.format.GroupTable;
import pfsck.format.Inode;
import pfsck.format.InodeWindow;
import pfsck.format.Layout;
import pfsck.format.Superblock.Field;
import pfsck.problem.Findings;

/**
 * Pass 1: checks each inode on its own, claims its blocks, and queues directory blocks for pass 2
 * as it finds them. It records each inode's type and link count for {@link Certification}.
 */
final class InodePass implements InodeTables.Visitor {
  private final Worker worker;
  private final Ledger ledger;
  private final Layout layout;
  private final PlainInodes plain;
  private final InodeRules rules;
  private final ReservedInodeRules reserved;

  /** Deletion times below this are links of the orphan list; 0 if the clock was ever that low. */
  private final long orphanLinksBelow;

  /** Without a journal there is no orphan list, so open deleted files are recorded nowhere. */
  private final boolean unlistedOrphans;

  InodePass(Worker worker) {
    this.worker = worker;
    this.ledger = worker.ledger;
    this.layout = ledger.layout;
    this.rules = new InodeRules(worker);
    this.reserved = new ReservedInodeRules(worker, rules);
    boolean lowClock = isLow(Field.WRITE_TIME) || isLow(Field.MOUNT_TIME) || isLow(Field.MKFS_TIME);
    orphanLinksBelow = lowClock ? 0 : layout.inodes();
    plain = new PlainInodes(worker, rules, orphanLinksBelow);
    unlistedOrphans = ledger.options.snapshot() && !layout.has(Feature.HAS_JOURNAL);
  }

  private boolean isLow(Field time) {
    long value = layout.superblock().get(time);
    return value != 0 && value < layout.inodes();
  }

  void run(InodeTables.Task task, Consumer<DirectoryBatch> next) throws IOException {
    worker.directoryQueue.open(next);
    worker.tables.scan(task, this);
    worker.directoryQueue.flush();
    worker.flush();
    ledger.progress.did(task.items());
  }

  @Override
  public int skim(InodeWindow window, int from) {
    return plain.accept(window, from);
  }

  @Override
  public void inode(long number, Inode inode) throws IOException {
    if (inode.links() == 0 || ledger.system.contains(number)) {
      unnamed(number, inode);
      return;
    }
    verifyChecksum(number, inode, true);
    rules.check(number, inode);
  }

  private void verifyChecksum(long number, Inode inode, boolean inUse) {
    if (layout.hasChecksums()) {
      int seed = worker.checksums.seedOf(number, inode.generation());
      int computed = worker.checksums.ofInode(seed, inode);
      if (computed != inode.checksum() && !inode.isBlank()) {
        worker.findings.compare(
            inUse ? INODE_CHECKSUM_WRONG : FREE_INODE_CHECKSUM_WRONG,
            number,
            NONE,
            inode.checksum(),
            computed);
      }
    }
  }

  /** An inode that is free, or that is the file system's own. */
  private void unnamed(long number, Inode inode) throws IOException {
    boolean system = ledger.system.contains(number);
    if (!system && inode.isBlank()) {
      return;
    }
    verifyChecksum(number, inode, system);
    long deleted = inode.deletionTime();
    if (deleted != 0 && deleted < orphanLinksBelow && number != Inode.ROOT) {
      worker.findings.inInode(ORPHAN_LINK_STRAY, number, deleted);
    }
    if (system) {
      reserved.check(number, inode);
    } else if (deleted == 0 && inode.mode() != 0) {
      undeleted(number, inode);
    }
  }

  private void undeleted(long number, Inode inode) throws IOException {
    if (!unlistedOrphans) {
      worker.findings.inInode(DELETION_TIME_MISSING, number, inode.mode());
    } else if (isAllocated(number)) {
      worker.findings.inInode(OPEN_DELETED_FILE_ASSUMED, number);
      worker.inodeMarks.mark(number, 1);
      ledger.states.record(number, InodeStates.OPEN_DELETED);
      if (inode.type() == FileType.DIRECTORY) {
        worker.directoryMarks.mark(number, 1);
      }
      // Only its claims matter: a removed directory, for one, keeps its blocks but not its size.
      Findings findings = worker.mute();
      rules.charge(inode, rules.checkContents(number, inode, false));
      worker.findings = findings;
    }
  }

  private boolean isAllocated(long number) throws IOException {
    long bitmap =
        ledger.fs.groups().get(layout.groupOfInode(number), GroupTable.Field.INODE_BITMAP);
    int bit = (int) ((number - 1) % layout.inodesPerGroup());
    return bitmap != 0 && (ledger.fs.readBlock(bitmap).get(bit / 8) >> (bit % 8) & 1) != 0;
  }
}
