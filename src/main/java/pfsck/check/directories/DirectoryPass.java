package pfsck.check.directories;

import static pfsck.ext4.problem.DirectoryProblem.DIRECTORY_CHECKSUM_MISSING;
import static pfsck.ext4.problem.DirectoryProblem.DIRECTORY_CHECKSUM_WRONG;
import static pfsck.ext4.problem.MediaProblem.DIRECTORY_UNREADABLE;

import java.nio.ByteBuffer;
import pfsck.base.io.Piece;
import pfsck.check.state.CheckProgress;
import pfsck.check.state.DirectoryBatch;
import pfsck.check.state.DirectoryIndex;
import pfsck.check.state.DirectoryInfo;
import pfsck.check.state.WorkerState;
import pfsck.ext4.format.DirectoryEntry;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.NameHash;

/**
 * Pass 2: checks directory blocks while pass 1 is still running.
 *
 * <p>An entry may name an inode that pass 1 has not reached, so this pass only records what each
 * entry claims. {@code LinkCountPass} judges the claims once both passes have ended.
 */
public final class DirectoryPass implements DirectoryBatch.Reader {
  private final WorkerState worker;
  private final Layout layout;
  private final FastLeaves fast;
  private final EntryRules entries;
  private final IndexRules indexRules;
  private final DirectoryInfo directory = new DirectoryInfo();

  private final boolean sweeping;

  /** While {@code sweeping}, a read out of turn would cost two seeks, so computing comes first. */
  public DirectoryPass(WorkerState worker, boolean sweeping) {
    this.sweeping = sweeping;
    this.worker = worker;
    this.layout = worker.shared().layout();
    this.fast = new FastLeaves(worker);
    this.entries = new EntryRules(worker);
    this.indexRules = new IndexRules(worker);
  }

  public void run(DirectoryBatch batch) {
    batch.read(worker, this);
    worker.shared().progress().did(CheckProgress.BLOCK * batch.items());
  }

  @Override
  public void read(WorkerState unused, DirectoryBatch batch, Piece piece) {
    int run = piece.tag();
    batch.describe(run, directory);
    DirectoryIndex index = batch.index(run);
    long logical = batch.logical(run, piece.block());
    if (piece.failed()) {
      // The index then never has all its blocks, and so is not judged.
      worker.findings().inBlock(DIRECTORY_UNREADABLE, directory.number, piece.block());
      worker.shared().missedSomething();
      return;
    }
    for (int i = 0; i < piece.count(); i++) {
      int offset = piece.offset() + (i << layout.blockShift());
      if (index != null) {
        indexed(index, piece.block() + i, logical + i, piece.buffer(), offset);
      } else if (!fast.accept(directory, logical + i == 0, piece.buffer(), offset)) {
        leaf(piece.block() + i, logical + i, piece.buffer(), offset, NameRules.UNHASHED);
      }
    }
    if (index != null && index.completes(piece.count())) {
      new IndexWalk(index, worker.findings()).certify();
    }
  }

  private void indexed(DirectoryIndex index, long block, long logical, ByteBuffer buffer, int at) {
    if (logical == 0) {
      indexRules.checkRoot(directory, index, block, buffer, at);
      entries.check(directory, block, true, buffer, at, layout.blockSize(), NameRules.UNHASHED);
    } else if (indexRules.isInterior(buffer, at)) {
      indexRules.checkInterior(directory, index, block, logical, buffer, at);
    } else if (fast.accept(directory, false, buffer, at)) {
      describeFast(index, logical);
    } else {
      int version = indexRules.hashVersion(directory, index);
      leaf(block, logical, buffer, at, version);
      index.setLeaf(version, logical, entries.names().lowestHash(), entries.names().highestHash());
    }
  }

  private void describeFast(DirectoryIndex index, long logical) {
    if (sweeping && index.hashVersion() == DirectoryIndex.UNSEEN) {
      for (int version = NameHash.LEGACY; version <= NameHash.TEA; version++) {
        fast.describe(index, logical, version);
      }
    } else {
      fast.describe(index, logical, indexRules.hashVersion(directory, index));
    }
  }

  private void leaf(long block, long logical, ByteBuffer buffer, int at, int hashVersion) {
    int size = layout.blockSize();
    if (layout.hasChecksums()) {
      if (DirectoryEntry.hasTail(buffer, at + size)) {
        int stored = buffer.getInt(at + size - Integer.BYTES);
        size -= DirectoryEntry.TAIL_SIZE;
        int computed = worker.checksums().of(directory.seed, buffer, at, size);
        worker
            .findings()
            .compare(DIRECTORY_CHECKSUM_WRONG, directory.number, block, stored, computed);
      } else {
        worker.findings().inBlock(DIRECTORY_CHECKSUM_MISSING, directory.number, block);
      }
    }
    entries.check(directory, block, logical == 0, buffer, at, size, hashVersion);
  }
}
