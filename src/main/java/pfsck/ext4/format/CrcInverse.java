package pfsck.ext4.format;

import it.unimi.dsi.fastutil.ints.Int2IntMap;
import it.unimi.dsi.fastutil.ints.Int2IntOpenHashMap;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import it.unimi.dsi.fastutil.ints.IntList;

/**
 * Runs CRC32C backwards. A CRC is linear and each step can be undone, so a checksum tells which
 * seed it was made from, and a mismatch tells which single bit would explain it.
 */
public final class CrcInverse {
  /** What undoing eight steps makes of each value of the top byte. */
  private static final int[] BYTE_UNDONE = new int[256];

  static {
    for (int value = 0; value < BYTE_UNDONE.length; value++) {
      int crc = value << 24;
      for (int step = 0; step < Byte.SIZE; step++) {
        crc = crc < 0 ? (crc ^ Crc32c.POLYNOMIAL) << 1 | 1 : crc << 1;
      }
      BYTE_UNDONE[value] = crc;
    }
  }

  private CrcInverse() {}

  /**
   * The seed that gives a message its stored checksum.
   *
   * @param mismatch the stored checksum XOR the one that the message has from a seed of zero
   */
  static int seedOf(int mismatch, int length) {
    int crc = mismatch;
    for (int left = length; left > 0; left--) {
      crc = BYTE_UNDONE[crc >>> 24] ^ (crc << Byte.SIZE);
    }
    return crc;
  }

  /** The bits of a message that, flipped alone, change the masked checksum by {@code mismatch}. */
  static IntList bitsThatCause(int mismatch, int mask, int length) {
    IntList bits = new IntArrayList();
    int effect = 1;
    for (int bit = length * Byte.SIZE - 1; bit >= 0; bit--) {
      effect = ofBitBefore(effect);
      if ((effect & mask) == mismatch) {
        bits.add(bit);
      }
    }
    return bits;
  }

  /** Each of a message's first bits, by what flipping it does to the checksum. */
  static Int2IntMap firstBitsByEffect(int count, int length) {
    Int2IntMap bits = new Int2IntOpenHashMap();
    int effect = 1;
    for (int bit = length * Byte.SIZE - 1; bit >= 0; bit--) {
      effect = ofBitBefore(effect);
      if (bit < count) {
        bits.put(effect, bit);
      }
    }
    return bits;
  }

  private static int ofBitBefore(int effect) {
    return (effect >>> 1) ^ (-(effect & 1) & Crc32c.POLYNOMIAL);
  }

  /** The seed that an inode was signed with. It must have a checksum of 32 bits. */
  public static int seedOf(Checksums checksums, Inode inode) {
    return seedOf(inode.checksum() ^ checksums.ofInode(0, inode), inode.recordSize());
  }

  /** The file system's seed, given the seed of one of its inodes. */
  public static int fileSystemSeed(int inodeSeed, long number, int generation) {
    return otherOperand(otherOperand(inodeSeed, generation), (int) number);
  }

  /** The number of the inode that has this seed and generation. */
  public static long inodeNumber(int inodeSeed, int fileSystemSeed, int generation) {
    return Integer.toUnsignedLong(
        otherOperand(otherOperand(inodeSeed, generation), fileSystemSeed));
  }

  /** The generation that gives this inode this seed. */
  public static int generation(int inodeSeed, int fileSystemSeed, long number) {
    return otherOperand(inodeSeed, Crc32c.ofInt(fileSystemSeed, (int) number));
  }

  /** Given the result of {@link Crc32c#ofInt} and either of its arguments, finds the other. */
  private static int otherOperand(int result, int known) {
    return seedOf(result, Integer.BYTES) ^ known;
  }
}
