package pfsck.base.collect;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Bits that any number of threads set without locks. A page costs nothing while it is empty, or if
 * one range filled it. What one thread sets, another may read once the pass has ended.
 */
public final class Bitmap {
  /** The most bits that a bitmap holds. */
  public static final long MAX_SIZE = 1L << 42;

  private static final int PAGE_SHIFT = 12;
  private static final int PAGE_BITS = 1 << PAGE_SHIFT;
  private static final int PAGE_WORDS = PAGE_BITS / Long.SIZE;
  private static final long[] EMPTY = new long[PAGE_WORDS];
  private static final long[] FULL = new long[PAGE_WORDS];
  private static final VarHandle PAGES = MethodHandles.arrayElementVarHandle(long[][].class);
  private static final VarHandle WORDS = MethodHandles.arrayElementVarHandle(long[].class);

  static {
    Arrays.fill(FULL, -1L);
  }

  private final long size;
  private final long[][] pages;
  private volatile boolean touched;

  public Bitmap(long size) {
    this.size = size;
    // A spare page lets word() read past the end.
    this.pages = new long[(int) (size >> PAGE_SHIFT) + 2][];
  }

  public long size() {
    return size;
  }

  public boolean isEmpty() {
    return !touched;
  }

  public boolean get(long bit) {
    return (alignedWord(bit >>> 6) >>> bit & 1) != 0;
  }

  /**
   * Copies {@code count} bits to the front of {@code words}, with any that share their last word.
   */
  public void copy(long from, int count, long[] words) {
    int total = (count + Long.SIZE - 1) / Long.SIZE;
    for (int done = 0, length; done < total; done += length) {
      long index = (from >>> 6) + done;
      int inPage = (int) index & (PAGE_WORDS - 1);
      length = Math.min(total - done, PAGE_WORDS - inPage);
      long[] page = pages[(int) (index >>> (PAGE_SHIFT - 6))];
      System.arraycopy(page == null ? EMPTY : page, inPage, words, done, length);
    }
    if ((from & 63) != 0) {
      for (int i = 0; i + 1 < total; i++) {
        words[i] = words[i] >>> from | words[i + 1] << -from;
      }
      words[total - 1] = word(from + (total - 1L) * Long.SIZE);
    }
  }

  /** The 64 bits from {@code bit} on, lowest first. */
  public long word(long bit) {
    long low = alignedWord(bit >>> 6);
    return (bit & 63) == 0 ? low : low >>> bit | alignedWord((bit >>> 6) + 1) << -bit;
  }

  /** The first set bit from {@code from} and before {@code to}, or {@code to}. */
  public long nextSet(long from, long to) {
    for (long bit = from; bit < to; ) {
      if (pages[(int) (bit >>> PAGE_SHIFT)] == null) {
        bit = (bit | (PAGE_BITS - 1)) + 1;
        continue;
      }
      long word = alignedWord(bit >>> 6) >>> bit;
      if (word != 0) {
        return Math.min(to, bit + Long.numberOfTrailingZeros(word));
      }
      bit = (bit | 63) + 1;
    }
    return to;
  }

  /** The first clear bit from {@code from} and before {@code to}, or {@code to}. */
  public long nextClear(long from, long to) {
    for (long bit = from; bit < to; bit = (bit | 63) + 1) {
      if (pages[(int) (bit >>> PAGE_SHIFT)] == FULL) {
        bit |= PAGE_BITS - 1;
        continue;
      }
      long word = ~alignedWord(bit >>> 6) >>> bit;
      if (word != 0) {
        return Math.min(to, bit + Long.numberOfTrailingZeros(word));
      }
    }
    return to;
  }

  /** How many bits are set from {@code from} and before {@code to}. */
  public long count(long from, long to) {
    long count = 0;
    for (long bit = from, end; bit < to; bit = end) {
      end = Math.min(to, (bit | (PAGE_BITS - 1)) + 1);
      long[] page = pages[(int) (bit >>> PAGE_SHIFT)];
      if (page != null) {
        count += page == FULL ? end - bit : count(page, bit, end);
      }
    }
    return count;
  }

  private static int count(long[] page, long from, long to) {
    int first = (int) (from >>> 6) & (PAGE_WORDS - 1);
    int last = (int) ((to - 1) >>> 6) & (PAGE_WORDS - 1);
    int count = 0;
    for (int i = first; i <= last; i++) {
      count += Long.bitCount(page[i]);
    }
    return count
        - Long.bitCount(page[first] & ~(-1L << from))
        - Long.bitCount(page[last] & ~(-1L >>> -to));
  }

  public void set(long bit) {
    set(bit, bit + 1, null);
  }

  /** Sets a range, and sets in {@code twice} those of its bits that were set already. */
  public void set(long from, long to, @Nullable Bitmap twice) {
    for (long bit = from; bit < to; ) {
      if ((bit & (PAGE_BITS - 1)) == 0
          && to - bit >= PAGE_BITS
          && PAGES.compareAndSet(pages, (int) (bit >>> PAGE_SHIFT), (long[]) null, FULL)) {
        touched = true;
        bit += PAGE_BITS;
        continue;
      }
      long end = Math.min(to, (bit | 63) + 1);
      setInWord(bit >>> 6, mask(bit, end), twice);
      bit = end;
    }
  }

  /** The same for some bits of one word. */
  void setInWord(long index, long mask, @Nullable Bitmap twice) {
    long again = or(index, mask) & mask;
    if (again != 0 && twice != null) {
      twice.or(index, again);
    }
  }

  /** Sets a range without atomic writes, while no other thread has the bitmap. */
  public void setUnshared(long from, long to) {
    for (long bit = from, end; bit < to; bit = end) {
      end = Math.min(to, (bit | (PAGE_BITS - 1)) + 1);
      int at = (int) (bit >>> PAGE_SHIFT);
      touched = true;
      if (end - bit == PAGE_BITS) {
        pages[at] = FULL;
      } else if (pages[at] != FULL) {
        pages[at] = pages[at] == null ? new long[PAGE_WORDS] : pages[at];
        fill(pages[at], bit, end);
      }
    }
  }

  private static void fill(long[] page, long from, long to) {
    int first = (int) (from >>> 6) & (PAGE_WORDS - 1);
    int last = (int) ((to - 1) >>> 6) & (PAGE_WORDS - 1);
    for (int i = first; i <= last; i++) {
      page[i] |= mask(i == first ? from : 0, i == last ? to : 0);
    }
  }

  public Bitmap copy() {
    Bitmap copy = new Bitmap(size);
    for (int i = 0; touched && i < pages.length; i++) {
      copy.pages[i] = pages[i] == null ? null : pages[i].clone();
    }
    copy.touched = touched;
    return copy;
  }

  /** Numbers the set bits from zero. The bitmap must not change afterwards. */
  public Ranks ranks() {
    return new Ranks();
  }

  /** The place of each set bit among the set bits, in constant time. */
  public final class Ranks {
    private final int[][] before = new int[pages.length][];
    private final int total;

    private Ranks() {
      int sum = 0;
      for (int page = 0; page < pages.length; page++) {
        long[] words = pages[page];
        if (words != null) {
          before[page] = new int[PAGE_WORDS];
          for (int i = 0; i < PAGE_WORDS; i++) {
            before[page][i] = sum;
            sum = Math.addExact(sum, Long.bitCount(words[i]));
          }
        }
      }
      total = sum;
    }

    public int total() {
      return total;
    }

    public int of(long bit) {
      int page = (int) (bit >>> PAGE_SHIFT);
      int word = (int) (bit >>> 6) & (PAGE_WORDS - 1);
      return before[page][word] + Long.bitCount(pages[page][word] & ((1L << bit) - 1));
    }
  }

  /** The bits from {@code from} to before {@code to}, which lie in one word. */
  static long mask(long from, long to) {
    return (-1L << from) & (-1L >>> -to);
  }

  private long alignedWord(long index) {
    long[] page = pages[(int) (index >>> (PAGE_SHIFT - 6))];
    return page == null ? 0 : page[(int) index & (PAGE_WORDS - 1)];
  }

  /** Returns the word's old value. */
  private long or(long index, long mask) {
    int at = (int) (index >>> (PAGE_SHIFT - 6));
    long[] page = pages[at];
    if (page == null) {
      page = make(at);
    }
    int word = (int) index & (PAGE_WORDS - 1);
    long old = page[word];
    // Bits are never cleared, so a word that has them all needs no write; that spares FULL.
    while ((old & mask) != mask && !WORDS.compareAndSet(page, word, old, old | mask)) {
      old = (long) WORDS.getVolatile(page, word);
    }
    return old;
  }

  private long[] make(int at) {
    touched = true;
    long[] made = new long[PAGE_WORDS];
    long[] other = (long[]) PAGES.compareAndExchange(pages, at, (long[]) null, made);
    return other == null ? made : other;
  }
}
