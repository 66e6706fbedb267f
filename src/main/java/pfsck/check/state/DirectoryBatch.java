package pfsck.check.state;

import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import pfsck.base.collect.Bitmap;
import pfsck.base.io.BlockReader;
import pfsck.base.io.Errand;
import pfsck.base.io.Piece;
import pfsck.base.scheduler.Scheduler;

/**
 * Runs of directory blocks in disk order: one task of pass 2. It is kept afterwards, at three words
 * a run, so that a second look need not go through the inodes again.
 */
public final class DirectoryBatch implements Scheduler.Sized {
  /** What a worker does with some blocks of a batch. The piece's tag is its run. */
  public interface Reader {
    void read(WorkerState worker, DirectoryBatch batch, Piece piece);
  }

  static final int WORDS = 3;

  private static final int COUNT_BITS = 16;

  private final long[] words;
  private final long blocks;
  private @Nullable DirectoryIndex @Nullable [] indexes;

  DirectoryBatch(long[] words, long blocks, @Nullable DirectoryIndex @Nullable [] indexes) {
    this.words = words;
    this.blocks = blocks;
    this.indexes = indexes;
  }

  /** Writes one run into the words of a batch that is being gathered. */
  static void put(long[] words, int run, long start, int count, long logical, DirectoryInfo owner) {
    words[WORDS * run] = start << COUNT_BITS | count;
    words[WORDS * run + 1] = owner.number << 32 | logical;
    words[WORDS * run + 2] = (long) owner.seed << 32 | Integer.toUnsignedLong(owner.flags);
  }

  static void copy(long[] from, int run, long[] to, int place) {
    to[WORDS * place] = from[WORDS * run];
    to[WORDS * place + 1] = from[WORDS * run + 1];
    to[WORDS * place + 2] = from[WORDS * run + 2];
  }

  static long start(long[] words, int run) {
    return words[WORDS * run] >>> COUNT_BITS;
  }

  @Override
  public long items() {
    return blocks;
  }

  private int runs() {
    return words.length / WORDS;
  }

  private int length(int run) {
    return (int) words[WORDS * run] & ((1 << COUNT_BITS) - 1);
  }

  /** The runs that belong to these directories. */
  public DirectoryBatch only(Bitmap directories) {
    long[] kept = new long[words.length];
    int count = 0;
    long keptBlocks = 0;
    for (int run = 0; run < runs(); run++) {
      if (directories.get(directory(run))) {
        copy(words, run, kept, count++);
        keptBlocks += length(run);
      }
    }
    return count == runs()
        ? this
        : new DirectoryBatch(Arrays.copyOf(kept, WORDS * count), keptBlocks, null);
  }

  /** Reads the batch now, with this worker's own reader. */
  public void read(WorkerState worker, Reader reader) {
    BlockReader blockReader = worker.reader();
    for (int run = 0; run < runs(); run++) {
      blockReader.plan(start(words, run), length(run), run);
    }
    while (blockReader.next()) {
      reader.read(worker, this, blockReader);
    }
    indexes = null;
  }

  /** The batch for a sweep to read, as it passes. */
  public Errand<WorkerState> errand(Reader reader) {
    AtomicLong left = new AtomicLong(blocks);
    return new Errand<>() {
      @Override
      public Role role() {
        return Role.FINAL;
      }

      @Override
      public int runs() {
        return DirectoryBatch.this.runs();
      }

      @Override
      public long start(int run) {
        return DirectoryBatch.start(words, run);
      }

      @Override
      public long length(int run) {
        return DirectoryBatch.this.length(run);
      }

      @Override
      public void receive(WorkerState worker, Piece piece) {
        reader.read(worker, DirectoryBatch.this, piece);
        if (left.addAndGet(-piece.count()) == 0) {
          indexes = null;
        }
      }
    };
  }

  public long directory(int run) {
    return words[WORDS * run + 1] >>> 32;
  }

  /** Which block of its directory one of a run's blocks is. */
  public long logical(int run, long block) {
    return (words[WORDS * run + 1] & 0xFFFF_FFFFL) + block - start(words, run);
  }

  public void describe(int run, DirectoryInfo into) {
    into.number = directory(run);
    into.seed = (int) (words[WORDS * run + 2] >>> 32);
    into.flags = (int) words[WORDS * run + 2];
  }

  public @Nullable DirectoryIndex index(int run) {
    return indexes == null ? null : indexes[run];
  }
}
