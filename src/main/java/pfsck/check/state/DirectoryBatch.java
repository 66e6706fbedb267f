package pfsck.check.state;

import org.jspecify.annotations.Nullable;
import pfsck.base.io.BlockReader;
import pfsck.base.scheduler.Scheduler;

/**
 * Runs of directory blocks in disk order: one task of pass 2. It is kept afterwards, at three words
 * a run, so that a second look need not go through the inodes again.
 */
public final class DirectoryBatch implements Scheduler.Sized {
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

  public int runs() {
    return words.length / WORDS;
  }

  /** Plans the read of one run, tagged with its number. */
  public void plan(int run, BlockReader reader) {
    reader.plan(start(words, run), words[WORDS * run] & ((1 << COUNT_BITS) - 1), run);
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

  public void forgetIndexes() {
    indexes = null;
  }
}
