package pfsck.check.directories;

import java.util.Arrays;

/**
 * Tells whether the names of one block, given as words, are surely valid and distinct. It keeps
 * only their hashes, so it may doubt a good name, but never passes a bad one. Not thread-safe.
 */
public final class FastNames {
  private static final int ONES = 0x0101_0101;
  private static final int HIGH_BITS = ONES << 7;
  private static final int SLASHES = ONES * '/';
  private static final long MIXER = 0x9E37_79B9_7F4A_7C15L;
  private static final int ROUND_MASK = 0xFF;

  /** A slot holds 24 bits of a hash, and the round that wrote it. */
  private final int[] slots;

  private int round;

  FastNames(int mostNames) {
    slots = new int[Integer.highestOneBit(mostNames) * 4];
  }

  /** Empties the set. Slots of earlier rounds count as free, so this rarely writes them. */
  void clear() {
    if (++round > ROUND_MASK) {
      Arrays.fill(slots, 0);
      round = 1;
    }
  }

  /** Adds a name that is not empty, and says whether it is surely valid and new. */
  boolean add(int[] words, int name, int length) {
    int last = name + ((length - 1) >> 2);
    int word = lastWord(words[last], length);
    int suspects = suspects(word);
    long hash = ((long) word << Byte.SIZE | length) * MIXER;
    for (int at = name; at < last; at++) {
      word = words[at];
      suspects |= suspects(word);
      hash = (hash + word) * MIXER;
    }
    int[] table = slots;
    int entry = ((int) (hash >>> 24) & ~ROUND_MASK) | round;
    for (int slot = (int) (hash >>> 49); ; slot++) {
      int at = slot & (table.length - 1);
      int difference = table[at] ^ entry;
      if ((difference & ROUND_MASK) != 0) {
        table[at] = entry;
        return (suspects & HIGH_BITS) == 0;
      }
      if (difference == 0) {
        return false;
      }
    }
  }

  /** For a name that is not empty. */
  public static boolean hasZeroOrSlash(int[] words, int name, int length) {
    int last = name + ((length - 1) >> 2);
    int suspects = suspects(lastWord(words[last], length));
    for (int at = name; at < last; at++) {
      suspects |= suspects(words[at]);
    }
    return (suspects & HIGH_BITS) != 0;
  }

  /** Replaces the bytes past the end of a name with harmless ones. */
  private static int lastWord(int word, int length) {
    int kept = -1 >>> (-length << 3);
    return (word & kept) | (ONES & ~kept);
  }

  /** Sets the top bit of some byte if, and only if, one of the four is zero or a slash. */
  private static int suspects(int word) {
    return ((word - ONES) | ((word ^ SLASHES) - ONES)) & ~word;
  }
}
