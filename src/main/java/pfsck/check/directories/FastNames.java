package pfsck.check.directories;

import java.util.Arrays;
import pfsck.ext4.format.Names;

/**
 * Tells whether the names of one block, given as words, are surely valid and distinct. It keeps
 * only their hashes, so it may doubt a good name, but never passes a bad one. Not thread-safe.
 */
final class FastNames {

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
    int word = Names.lastWord(words[last], length);
    int forbidden = Names.forbiddenIn(word);
    long hash = ((long) word << Byte.SIZE | length) * MIXER;
    for (int at = name; at < last; at++) {
      word = words[at];
      forbidden |= Names.forbiddenIn(word);
      hash = (hash + word) * MIXER;
    }
    int[] table = slots;
    int entry = ((int) (hash >>> 24) & ~ROUND_MASK) | round;
    for (int slot = (int) (hash >>> 49); ; slot++) {
      int at = slot & (table.length - 1);
      int difference = table[at] ^ entry;
      if ((difference & ROUND_MASK) != 0) {
        table[at] = entry;
        return forbidden == 0;
      }
      if (difference == 0) {
        return false;
      }
    }
  }
}
