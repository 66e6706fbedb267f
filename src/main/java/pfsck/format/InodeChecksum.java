package pfsck.format;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * Turns the plain CRC32C of an inode's bytes into its ext4 checksum, so that the bytes need not be
 * changed first. Thread-safe.
 *
 * <p>The checksum starts from the inode's number and generation, and takes its own field as zero. A
 * CRC is linear, so each bit of those three words flips a fixed set of bits in the result.
 */
public final class InodeChecksum {
  private static final int NUMBER = 0;
  private static final int GENERATION = 1024;
  private static final int STORED = 2048;

  /** For each of the three words, the effect of each value of each of its four bytes. */
  private final int[] effects = new int[3 * 1024];

  private final int constant;

  public InodeChecksum(Layout layout) {
    int size = layout.inodeSize();
    Crc32c crc = new Crc32c();
    ByteBuffer blank = ByteBuffer.allocateDirect(size).order(ByteOrder.LITTLE_ENDIAN);
    int blankSeed = Crc32c.ofInt(Crc32c.ofInt(layout.checksumSeed(), 0), 0);
    // The JDK starts from all ones and inverts its result.
    constant = ~crc.of(~blankSeed, blank, 0, size);
    for (int bit = 0; bit < Integer.SIZE; bit++) {
      int once = Crc32c.ofInt(0, 1 << bit);
      setEffect(GENERATION, bit, crc.of(once, blank, 0, size));
      setEffect(NUMBER, bit, crc.of(Crc32c.ofInt(once, 0), blank, 0, size));
      int at = (bit < Short.SIZE ? Inode.CHECKSUM : Inode.CHECKSUM_HIGH) + bit % Short.SIZE / 8;
      if (at < size) {
        setEffect(STORED, bit, crc.of(0, blank.put(at, (byte) (1 << bit % 8)), 0, size));
        blank.put(at, (byte) 0);
      }
    }
  }

  /** Bits come lowest first, so the values without this bit are already known. */
  private void setEffect(int word, int bit, int effect) {
    int table = word + 256 * (bit / 8);
    int mask = 1 << bit % 8;
    for (int lower = 0; lower < mask; lower++) {
      effects[table + mask + lower] = effects[table + lower] ^ effect;
    }
  }

  /** {@code stored} is what the inode's checksum fields hold. */
  int of(int plain, int number, int generation, int stored) {
    return plain
        ^ constant
        ^ effect(NUMBER, number)
        ^ effect(GENERATION, generation)
        ^ effect(STORED, stored);
  }

  private int effect(int word, int value) {
    return effects[word + (value & 0xFF)]
        ^ effects[word + 256 + (value >>> 8 & 0xFF)]
        ^ effects[word + 512 + (value >>> 16 & 0xFF)]
        ^ effects[word + 768 + (value >>> 24)];
  }
}
