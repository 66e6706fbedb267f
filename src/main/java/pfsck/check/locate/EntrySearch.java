package pfsck.check.locate;

import static pfsck.ext4.problem.Finding.NONE;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import pfsck.base.collect.Bitmap;
import pfsck.base.collect.PairLog;
import pfsck.base.io.Piece;
import pfsck.base.io.Sweep;
import pfsck.base.scheduler.Scheduler;
import pfsck.check.state.DirectoryBatch;
import pfsck.check.state.NamedEntry;
import pfsck.check.state.PassRunner;
import pfsck.check.state.PerWorker;
import pfsck.check.state.SharedState;
import pfsck.check.state.WorkerState;
import pfsck.ext4.format.Attributes;
import pfsck.ext4.format.DirectoryEntry;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;

/**
 * Reads directories again to find the entries that name certain inodes. The passes keep no names,
 * so this is how a finding gets one; it runs only when something is wrong.
 */
public final class EntrySearch {
  private static final Scheduler.Pass PASS = new Scheduler.Pass("second look", 1);

  /** Receives the entries found, on any worker's thread. */
  public interface Visitor {
    void entry(WorkerState worker, NamedEntry entry, int type);
  }

  private final SharedState shared;
  private final Layout layout;
  private final PassRunner runner;
  private final List<DirectoryBatch> batches = new ArrayList<>();
  private final List<long[]> inlineDirectories = new ArrayList<>();

  public EntrySearch(SharedState shared, PassRunner runner) {
    this.shared = shared;
    this.layout = shared.layout();
    this.runner = runner;
    for (WorkerState worker : runner.scheduler().contexts()) {
      batches.addAll(worker.directoryQueue().made());
      worker.deferred().inlineDirectories().drainTo(inlineDirectories);
    }
  }

  /** Visits each entry, dots aside, that is in one of {@code directories} and names a target. */
  public void find(Bitmap directories, Bitmap targets, Visitor visitor) throws IOException {
    if (!directories.isEmpty() && !targets.isEmpty()) {
      Search search = new Search(directories, targets, visitor);
      search.inBatches();
      runner.read(PASS, inlineDirectories, search::inInodes);
    }
  }

  private final class Search {
    private final Bitmap directories;
    private final Bitmap targets;
    private final Visitor visitor;
    private final PerWorker<Region> regions = new PerWorker<>(Region::new);

    Search(Bitmap directories, Bitmap targets, Visitor visitor) {
      this.directories = directories;
      this.targets = targets;
      this.visitor = visitor;
    }

    void inBatches() throws IOException {
      if (runner.sweeps()) {
        Sweep<WorkerState> sweep = new Sweep<>(runner.readers(), layout.blockShift(), () -> false);
        for (DirectoryBatch batch : batches) {
          sweep.add(batch.only(directories).errand(this::inPiece));
        }
        runner.sweep(PASS, sweep, () -> true);
      } else {
        runner.read(
            PASS, batches, (worker, batch) -> batch.only(directories).read(worker, this::inPiece));
      }
    }

    private void inPiece(WorkerState worker, DirectoryBatch batch, Piece piece) {
      Region region = regions.of(worker);
      for (int i = 0; i < piece.count() && !piece.failed(); i++) {
        int at = piece.offset() + (i << layout.blockShift());
        region.begin(batch.directory(piece.tag()), piece.block() + i, at);
        boolean first = batch.logical(piece.tag(), piece.block() + i) == 0;
        region.search(piece.buffer(), at, at + layout.blockSize(), first ? 2 : 0);
      }
    }

    void inInodes(WorkerState worker, long[] chunk) throws IOException {
      Region region = regions.of(worker);
      Attributes attributes = new Attributes();
      for (long pair : chunk) {
        if (directories.get(PairLog.first(pair))) {
          worker.cancellation().check();
          Inode inode = shared.fs().readInode(PairLog.first(pair));
          region.begin(PairLog.first(pair), NONE, inode.offset());
          int map = inode.mapOffset();
          region.search(inode.buffer(), map + Integer.BYTES, map + Inode.MAP_SIZE, 0);
          if (attributes.wrap(inode) && attributes.find(Attributes.Known.INLINE_DATA)) {
            int start = attributes.valueStart();
            region.search(inode.buffer(), start, start + (int) attributes.valueSize(), 0);
          }
        }
      }
    }

    /** One worker's place in the search. */
    private final class Region {
      private final WorkerState worker;
      private final DirectoryEntry entry = new DirectoryEntry(layout);
      private long directory;
      private long block;
      private int base;

      Region(WorkerState worker) {
        this.worker = worker;
      }

      void begin(long number, long inBlock, int offset) {
        directory = number;
        block = inBlock;
        base = offset;
      }

      void search(ByteBuffer buffer, int from, int end, int skip) {
        int seen = 0;
        for (int at = from; entry.wrap(buffer, at).fitsBefore(end); at += entry.length()) {
          long target = entry.inode();
          if (seen++ >= skip
              && target < targets.size()
              && targets.get(target)
              && entry.dots() == 0
              && shared.system().mayBeNamed(target)) {
            visitor.entry(worker, new NamedEntry(directory, block, base, entry), entry.type());
          }
        }
      }
    }
  }
}
