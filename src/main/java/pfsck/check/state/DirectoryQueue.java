package pfsck.check.state;

import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import pfsck.ext4.format.Inode;

/**
 * Gathers the directory blocks that one worker finds in pass 1 into batches for pass 2. A large
 * directory becomes many batches, so that many workers share it.
 */
public final class DirectoryQueue {
  private static final int RUN_BITS = 11;
  private static final int MAX_RUNS = 1 << RUN_BITS;
  private static final int BATCH_BYTES = 8 << 20;

  private final WorkerState worker;
  private final int maxBlocks;
  private final DirectoryInfo owner = new DirectoryInfo();
  private final List<DirectoryBatch> made = new ArrayList<>();

  /** Logical block, start and length of each run of the directory in hand. */
  private final LongArrayList pending = new LongArrayList();

  private final long[] words = new long[DirectoryBatch.WORDS * MAX_RUNS];
  private final long[] order = new long[MAX_RUNS];
  private final @Nullable DirectoryIndex[] indexes = new DirectoryIndex[MAX_RUNS];
  private @Nullable Consumer<DirectoryBatch> next;
  private boolean anyIndex;
  private int runs;
  private int blocks;
  private int directories;

  DirectoryQueue(WorkerState worker) {
    this.worker = worker;
    this.maxBlocks = BATCH_BYTES >> worker.shared().layout().blockShift();
  }

  public void open(Consumer<DirectoryBatch> consumer) {
    next = consumer;
  }

  /** Every batch that this worker has made. */
  public List<DirectoryBatch> made() {
    return made;
  }

  public void addRun(long logical, long start, long length) {
    worker.spend(length);
    pending.add(logical);
    pending.add(start);
    pending.add(length);
  }

  /** Queues a directory that is one block without an index, as most are. */
  public void addSingleBlock(long number, int generation, int flags, long block) {
    worker.spend(1);
    owner.describe(worker, number, generation, flags);
    directories++;
    put(block, 1, 0);
  }

  /** Queues the runs added since the last directory. */
  public void endDirectory(long number, int generation, int flags) {
    owner.describe(worker, number, generation, flags);
    DirectoryIndex index = owner.has(Inode.INDEXED) && !pending.isEmpty() ? index() : null;
    directories++;
    for (int i = 0; i < pending.size(); i += 3) {
      long length = pending.getLong(i + 2);
      for (long done = 0; done < length; ) {
        int count = (int) Math.min(length - done, maxBlocks - blocks);
        if (index != null) {
          indexes[runs] = index;
          anyIndex = true;
        }
        put(pending.getLong(i + 1) + done, count, pending.getLong(i) + done);
        done += count;
      }
    }
    pending.clear();
  }

  private void put(long start, int count, long logical) {
    DirectoryBatch.put(words, runs++, start, count, logical, owner);
    blocks += count;
    if (runs == MAX_RUNS || blocks == maxBlocks) {
      flush();
    }
  }

  private DirectoryIndex index() {
    long total = 0;
    for (int i = 2; i < pending.size(); i += 3) {
      total += pending.getLong(i);
    }
    long end = pending.getLong(pending.size() - 3) + pending.getLong(pending.size() - 1);
    long root = pending.getLong(0) == 0 ? pending.getLong(1) : 0;
    return new DirectoryIndex(owner.number, root, total, total == end);
  }

  public void flush() {
    if (runs == 0) {
      return;
    }
    boolean sorted = true;
    for (int run = 0; run < runs; run++) {
      order[run] = DirectoryBatch.start(words, run) << RUN_BITS | run;
      sorted &= run == 0 || order[run - 1] < order[run];
    }
    if (!sorted) {
      Arrays.sort(order, 0, runs);
    }
    DirectoryBatch batch = inOrder();
    // The descriptors' counts led the progress to expect one block for each directory.
    worker.shared().progress().expect((long) CheckProgress.BLOCK * (blocks - directories));
    runs = 0;
    blocks = 0;
    directories = 0;
    anyIndex = false;
    made.add(batch);
    Objects.requireNonNull(next, "the queue is not open").accept(batch);
  }

  private DirectoryBatch inOrder() {
    long[] ordered = new long[DirectoryBatch.WORDS * runs];
    @Nullable DirectoryIndex[] orderedIndexes = anyIndex ? new DirectoryIndex[runs] : null;
    for (int i = 0; i < runs; i++) {
      int run = (int) order[i] & (MAX_RUNS - 1);
      DirectoryBatch.copy(words, run, ordered, i);
      if (orderedIndexes != null) {
        orderedIndexes[i] = indexes[run];
        indexes[run] = null;
      }
    }
    return new DirectoryBatch(ordered, blocks, orderedIndexes);
  }
}
