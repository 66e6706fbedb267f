package pfsck.check.directories;

import static pfsck.ext4.problem.DirectoryProblem.DIRECTORY_CHECKSUM_MISSING;
import static pfsck.ext4.problem.DirectoryProblem.DIRECTORY_CHECKSUM_WRONG;
import static pfsck.ext4.problem.MediaProblem.DIRECTORY_UNREADABLE;

import java.nio.ByteBuffer;
import pfsck.base.io.BlockReader;
import pfsck.check.state.CheckProgress;
import pfsck.check.state.DirectoryBatch;
import pfsck.check.state.DirectoryIndex;
import pfsck.check.state.DirectoryInfo;
import pfsck.check.state.WorkerState;
import pfsck.ext4.format.DirectoryEntry;
import pfsck.ext4.format.Layout;

/**
 * Pass 2: checks directory blocks while pass 1 is still running.
 *
 * <p>An entry may name an inode that pass 1 has not reached, so this pass only records what each
 * entry claims. {@code LinkCountPass} judges the claims once both passes have ended.
 */
public final class DirectoryPass {
  private final WorkerState worker;
  private final Layout layout;
  private final FastLeaves fast;
  private final EntryRules entries;
  private final IndexRules indexRules;
  private final DirectoryInfo directory = new DirectoryInfo();

  public DirectoryPass(WorkerState worker) {
    this.worker = worker;
    this.layout = worker.shared().layout();
    this.fast = new FastLeaves(worker);
    this.entries = new EntryRules(worker);
    this.indexRules = new IndexRules(worker);
  }

  public void run(DirectoryBatch batch) {
    BlockReader reader = worker.reader();
    for (int run = 0; run < batch.runs(); run++) {
      batch.plan(run, reader);
    }
    while (reader.next()) {
      piece(batch, reader);
    }
    batch.forgetIndexes();
    worker.shared().progress().did(CheckProgress.BLOCK * batch.items());
  }

  private void piece(DirectoryBatch batch, BlockReader reader) {
    int run = reader.tag();
    batch.describe(run, directory);
    DirectoryIndex index = batch.index(run);
    long logical = batch.logical(run, reader.block());
    if (reader.failed()) {
      // The index then never has all its blocks, and so is not judged.
      worker.findings().inBlock(DIRECTORY_UNREADABLE, directory.number, reader.block());
      worker.shared().missedSomething();
      return;
    }
    for (int i = 0; i < reader.count(); i++) {
      int offset = reader.offset() + (i << layout.blockShift());
      if (index != null) {
        indexed(index, reader.block() + i, logical + i, reader.buffer(), offset);
      } else if (!fast.accept(directory, logical + i == 0, reader.buffer(), offset)) {
        leaf(reader.block() + i, logical + i, reader.buffer(), offset, NameRules.UNHASHED);
      }
    }
    if (index != null && index.completes(reader.count())) {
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
      fast.describe(index, logical, indexRules.hashVersion(directory, index));
    } else {
      leaf(block, logical, buffer, at, indexRules.hashVersion(directory, index));
      index.setLeaf(logical, entries.names().lowestHash(), entries.names().highestHash());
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
