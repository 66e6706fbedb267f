package pfsck.ext4.format;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * What a word does to a CRC32C from some place in its message. A CRC is linear, so each bit of the
 * word flips a fixed set of bits in the result. Thread-safe.
 */
final class CrcEffect {
  static final int TABLE_SIZE = 4 * 256;

  /** The effect of each value of each of the word's four bytes. */
  private final int[] table = new int[TABLE_SIZE];

  /** From the effect of each bit, lowest first. */
  CrcEffect(int[] bits) {
    for (int bit = 0; bit < Integer.SIZE; bit++) {
      int base = 256 * (bit / Byte.SIZE);
      int mask = 1 << bit % Byte.SIZE;
      for (int lower = 0; lower < mask; lower++) {
        table[base + mask + lower] = table[base + lower] ^ bits[bit];
      }
    }
  }

  /** Continues a CRC over this many zero bytes. */
  static CrcEffect ofZeros(int length) {
    Crc32c crc = new Crc32c();
    ByteBuffer zeros = ByteBuffer.allocate(length).order(ByteOrder.LITTLE_ENDIAN);
    int[] bits = new int[Integer.SIZE];
    for (int bit = 0; bit < Integer.SIZE; bit++) {
      bits[bit] = crc.ofEveryByte(1 << bit, zeros, 0, length);
    }
    return new CrcEffect(bits);
  }

  int of(int word) {
    return of(table, 0, word);
  }

  void copyTo(int[] tables, int base) {
    System.arraycopy(table, 0, tables, base, TABLE_SIZE);
  }

  /** Applies the table that was copied to {@code base}. */
  static int of(int[] tables, int base, int word) {
    return tables[base + (word & 0xFF)]
        ^ tables[base + 256 + (word >>> 8 & 0xFF)]
        ^ tables[base + 512 + (word >>> 16 & 0xFF)]
        ^ tables[base + 768 + (word >>> 24)];
  }
}
