package pfsck.check.directories;

import java.nio.ByteBuffer;
import java.util.Arrays;
import pfsck.ext4.format.Names;

/**
 * The names of one directory block, as hashes, to find any that is there twice. It reads a name
 * eight bytes at a time, and looks for forbidden bytes on the way. Not thread-safe.
 */
final class NameSet {
  static final int ABSENT = -1;

  private static final long ONES = 0x0101_0101_0101_0101L;

  private static final long MIXER = 0x9E37_79B9_7F4A_7C15L;
  private static final int PLACE_BITS = 20;
  private static final int ROUND_BITS = 12;

  /** A slot holds 32 bits of hash, the round that wrote it, and the entry's place in its buffer. */
  private final long[] slots;

  private int round;
  private boolean forbidden;
  private int slot;

  NameSet(int mostNames) {
    slots = new long[Integer.highestOneBit(mostNames) * 4];
  }

  /** Empties the set. Slots of earlier rounds count as free, so this rarely writes them. */
  void clear() {
    if (++round == 1 << ROUND_BITS) {
      Arrays.fill(slots, 0);
      round = 1;
    }
  }

  /** Hashes a name that has at least one byte, and at least seven other bytes before it. */
  int hash(ByteBuffer buffer, int offset, int length) {
    long hash = length;
    int found = 0;
    int last = offset + length - Long.BYTES;
    for (int at = offset; at < last; at += Long.BYTES) {
      long word = buffer.getLong(at);
      found |= Names.forbiddenIn(word);
      hash = Long.rotateLeft((hash ^ word) * MIXER, 29);
    }
    long word = buffer.getLong(last);
    if (length < Long.BYTES) {
      word = word >>> (Long.SIZE - Byte.SIZE * length) | ONES << (Byte.SIZE * length);
    }
    forbidden = (found | Names.forbiddenIn(word)) != 0;
    hash = (hash ^ word) * MIXER;
    return (int) (((hash ^ (hash >>> 32)) * MIXER) >>> 32);
  }

  /** Whether the name last hashed has a slash or a zero byte. */
  boolean sawForbiddenByte() {
    return forbidden;
  }

  /**
   * Adds an entry and returns {@link #ABSENT}, or returns the place of an earlier one with this
   * hash. If that has another name, go on with {@link #addAfterCollision}.
   */
  int add(int hash, int place) {
    slot = hash;
    return addAfterCollision(hash, place);
  }

  int addAfterCollision(int hash, int place) {
    while (true) {
      int at = ++slot & (slots.length - 1);
      long held = slots[at];
      if ((int) held >>> PLACE_BITS != round) {
        slots[at] = (long) hash << 32 | (long) round << PLACE_BITS | place;
        return ABSENT;
      }
      if ((int) (held >>> 32) == hash) {
        return (int) held & ((1 << PLACE_BITS) - 1);
      }
    }
  }
}
