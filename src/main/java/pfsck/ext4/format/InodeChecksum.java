package pfsck.ext4.format;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * Verifies an inode's checksum from the plain CRC32C of its bytes, so that they need not be changed
 * first. The checksum starts from the inode's number and generation, and takes its own fields as
 * zero; a {@link CrcEffect} makes up for each of the three. Thread-safe.
 */
public final class InodeChecksum {
  private static final int NUMBER = 0;
  private static final int GENERATION = CrcEffect.TABLE_SIZE;
  private static final int STORED = 2 * CrcEffect.TABLE_SIZE;

  /** The three tables side by side, which spares the loop that sees every inode some loads. */
  private final int[] effects = new int[3 * CrcEffect.TABLE_SIZE];

  private final int constant;

  public InodeChecksum(Layout layout) {
    int size = layout.inodeSize();
    CrcEffect ofNumber = CrcEffect.ofZeros(2 * Integer.BYTES + size);
    ofNumber.copyTo(effects, NUMBER);
    CrcEffect.ofZeros(Integer.BYTES + size).copyTo(effects, GENERATION);
    Crc32c crc = new Crc32c();
    ByteBuffer blank = ByteBuffer.allocate(size).order(ByteOrder.LITTLE_ENDIAN);
    // The JDK starts from all ones and inverts its result.
    constant = ofNumber.of(layout.checksumSeed()) ^ ~crc.of(~0, blank, 0, size);
    int[] bits = new int[Integer.SIZE];
    for (int bit = 0; bit < Integer.SIZE; bit++) {
      int at = (bit < Short.SIZE ? Inode.CHECKSUM : Inode.CHECKSUM_HIGH) + bit % Short.SIZE / 8;
      if (at < size) {
        bits[bit] = crc.of(0, blank.put(at, (byte) (1 << bit % 8)), 0, size);
        blank.put(at, (byte) 0);
      }
    }
    new CrcEffect(bits).copyTo(effects, STORED);
  }

  /** For the inode that begins at word {@code at} of a window. */
  public boolean matches(InodeWindow window, int at, int number, int extraSize) {
    int computed = window.plainChecksum(at) ^ constant;
    int[] words = window.words();
    int[] table = effects;
    int stored = words[at + Inode.CHECKSUM / 4] & 0xFFFF;
    int compared = 0xFFFF;
    if (extraSize >= Inode.CHECKSUM_HIGH + Short.BYTES - Inode.OLD_SIZE) {
      stored |= words[at + Inode.CHECKSUM_HIGH / 4] & ~0xFFFF;
      compared = ~0;
    }
    computed ^= CrcEffect.of(table, NUMBER, number);
    computed ^= CrcEffect.of(table, GENERATION, InodeWords.generation(words, at));
    computed ^= CrcEffect.of(table, STORED, stored);
    return (computed & compared) == stored;
  }
}
