package pfsck.check;

import static pfsck.problem.Finding.NONE;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import pfsck.format.Attributes;
import pfsck.format.DirectoryEntry;
import pfsck.format.Inode;
import pfsck.format.Layout;
import pfsck.scheduler.Scheduler;

/**
 * Reads directories again to find the entries that name certain inodes. The passes keep no names,
 * so this is how a finding gets one; it runs only when something is wrong.
 */
final class SecondLook {
  private static final Scheduler.Pass PASS = new Scheduler.Pass("second look", 1);

  /** Receives the entries found, on any worker's thread. */
  interface Visitor {
    void entry(Worker worker, NamedEntry entry, int type);
  }

  private final Ledger ledger;
  private final Layout layout;
  private final Scheduler<Worker> scheduler;
  private final List<DirectoryBatch> batches = new ArrayList<>();
  private final List<long[]> inlineDirectories = new ArrayList<>();

  SecondLook(Ledger ledger, Scheduler<Worker> scheduler) {
    this.ledger = ledger;
    this.layout = ledger.layout;
    this.scheduler = scheduler;
    for (Worker worker : scheduler.contexts()) {
      batches.addAll(worker.directoryQueue.made());
      worker.inlineDirectories.drainTo(inlineDirectories);
    }
  }

  /** Visits each entry, dots aside, that is in one of {@code directories} and names a target. */
  void find(Bitmap directories, Bitmap targets, Visitor visitor) throws IOException {
    if (!directories.isEmpty() && !targets.isEmpty()) {
      Search search = new Search(directories, targets, visitor);
      scheduler.forEach(PASS, batches, search::inBatch);
      scheduler.forEach(PASS, inlineDirectories, search::inInodes);
    }
  }

  private final class Search {
    private final Bitmap directories;
    private final Bitmap targets;
    private final Visitor visitor;

    Search(Bitmap directories, Bitmap targets, Visitor visitor) {
      this.directories = directories;
      this.targets = targets;
      this.visitor = visitor;
    }

    void inBatch(Worker worker, DirectoryBatch batch) {
      BlockReader reader = worker.reader;
      for (int run = 0; run < batch.runs(); run++) {
        if (directories.get(batch.directory(run))) {
          batch.plan(run, reader);
        }
      }
      Region region = new Region(worker);
      while (reader.next()) {
        for (int i = 0; i < reader.count() && !reader.failed(); i++) {
          int at = reader.offset() + (i << layout.blockShift());
          region.begin(batch.directory(reader.tag()), reader.block() + i, at);
          boolean first = batch.logical(reader.tag(), reader.block() + i) == 0;
          region.search(reader.buffer(), at, at + layout.blockSize(), first ? 2 : 0);
        }
      }
    }

    void inInodes(Worker worker, long[] chunk) throws IOException {
      Region region = new Region(worker);
      Attributes attributes = new Attributes();
      for (long pair : chunk) {
        if (directories.get(PairLog.first(pair))) {
          worker.cancellation.check();
          Inode inode = ledger.fs.readInode(PairLog.first(pair));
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
      private final Worker worker;
      private final DirectoryEntry entry = new DirectoryEntry(layout);
      private long directory;
      private long block;
      private int base;

      Region(Worker worker) {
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
              && ledger.system.mayBeNamed(target)) {
            visitor.entry(worker, new NamedEntry(directory, block, base, entry), entry.type());
          }
        }
      }
    }
  }
}
