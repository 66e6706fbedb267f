package pfsck.check.inodes;

import static pfsck.ext4.problem.Finding.NONE;
import static pfsck.ext4.problem.InodeProblem.DELETION_TIME_MISSING;
import static pfsck.ext4.problem.InodeProblem.FREE_INODE_CHECKSUM_WRONG;
import static pfsck.ext4.problem.InodeProblem.INODE_CHECKSUM_WRONG;
import static pfsck.ext4.problem.InodeProblem.OPEN_DELETED_FILE_ASSUMED;
import static pfsck.ext4.problem.InodeProblem.ORPHAN_LINK_STRAY;

import java.io.IOException;
import java.util.function.Consumer;
import pfsck.check.state.DirectoryBatch;
import pfsck.check.state.InodeStates;
import pfsck.check.state.SharedState;
import pfsck.check.state.WorkerState;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.GroupTable;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.InodeWindow;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Superblock.Field;

/**
 * Pass 1: checks each inode on its own, claims its blocks, and queues directory blocks for pass 2
 * as it finds them. It records each inode's type and link count for {@code LinkCountPass}.
 */
public final class InodePass implements InodeTables.Visitor {
  /** Pass 2's rules for a directory that lies in its inode, and so has no block to queue. */
  public interface InlineDirectories {
    void checkInline(long number, Inode inode);
  }

  private final WorkerState worker;
  private final InodeTables tables;
  private final SharedState shared;
  private final Layout layout;
  private final FastInodes fast;
  private final InodeRules rules;
  private final ReservedInodeRules reserved;

  /** Deletion times below this are links of the orphan list; 0 if the clock was ever that low. */
  private final long orphanLinksBelow;

  /** Without a journal there is no orphan list, so open deleted files are recorded nowhere. */
  private final boolean unlistedOrphans;

  public InodePass(WorkerState worker, InlineDirectories inline) {
    this.worker = worker;
    this.shared = worker.shared();
    this.layout = shared.layout();
    this.tables = new InodeTables(worker, this);
    this.rules = new InodeRules(worker, inline);
    this.reserved = new ReservedInodeRules(worker, rules);
    boolean lowClock = isLow(Field.WRITE_TIME) || isLow(Field.MOUNT_TIME) || isLow(Field.MKFS_TIME);
    orphanLinksBelow = lowClock ? 0 : layout.inodes();
    fast = new FastInodes(worker, rules, orphanLinksBelow);
    unlistedOrphans = shared.options().snapshot() && !layout.has(Feature.HAS_JOURNAL);
  }

  private boolean isLow(Field time) {
    long value = layout.superblock().get(time);
    return value != 0 && value < layout.inodes();
  }

  /** The way in for this worker's inodes. Directory blocks then go to {@code next}. */
  public InodeTables tables(Consumer<DirectoryBatch> next) {
    worker.directoryQueue().open(next);
    return tables;
  }

  @Override
  public void pause(long inodes) {
    worker.directoryQueue().flush();
    worker.deferred().attributeBlocks().announce();
    worker.flush();
    shared.progress().did(inodes);
  }

  @Override
  public int skim(InodeWindow window, int from) {
    return fast.accept(window, from);
  }

  @Override
  public void inode(long number, Inode inode) throws IOException {
    if (inode.links() == 0 || shared.system().contains(number)) {
      unnamed(number, inode);
      return;
    }
    verifyChecksum(number, inode, true);
    rules.check(number, inode);
  }

  private void verifyChecksum(long number, Inode inode, boolean inUse) {
    if (layout.hasChecksums()) {
      int seed = worker.checksums().seedOf(number, inode.generation());
      int computed = worker.checksums().ofInode(seed, inode);
      if (computed != inode.checksum() && !inode.isBlank()) {
        worker
            .findings()
            .compare(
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
    boolean system = shared.system().contains(number);
    if (!system && inode.isBlank()) {
      return;
    }
    verifyChecksum(number, inode, system);
    long deleted = inode.deletionTime();
    if (deleted != 0 && deleted < orphanLinksBelow && number != Inode.ROOT) {
      worker.findings().inInode(ORPHAN_LINK_STRAY, number, deleted);
    }
    if (system) {
      reserved.check(number, inode);
    } else if (deleted == 0 && inode.mode() != 0) {
      undeleted(number, inode);
    }
  }

  private void undeleted(long number, Inode inode) throws IOException {
    if (!unlistedOrphans) {
      worker.findings().inInode(DELETION_TIME_MISSING, number, inode.mode());
    } else if (isAllocated(number)) {
      worker.findings().inInode(OPEN_DELETED_FILE_ASSUMED, number);
      worker.inodeMarks().mark(number, 1);
      shared.states().record(number, InodeStates.OPEN_DELETED);
      if (inode.type() == FileType.DIRECTORY) {
        worker.directoryMarks().mark(number, 1);
      }
      // Only its claims matter: a removed directory, for one, keeps its blocks but not its size.
      worker.quietly(() -> rules.charge(inode, rules.checkContents(number, inode, false)));
    }
  }

  private boolean isAllocated(long number) throws IOException {
    long bitmap =
        shared.fs().groups().get(layout.groupOfInode(number), GroupTable.Field.INODE_BITMAP);
    int bit = (int) ((number - 1) % layout.inodesPerGroup());
    return bitmap != 0 && (shared.fs().readBlock(bitmap).get(bit / 8) >> (bit % 8) & 1) != 0;
  }
}
