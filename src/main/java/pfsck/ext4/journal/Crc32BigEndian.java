package pfsck.ext4.journal;

import java.nio.ByteBuffer;

/** The CRC of checksum version 1: the Ethernet polynomial, top bit first, which the JDK lacks. */
final class Crc32BigEndian {
  private static final int POLYNOMIAL = 0x04C1_1DB7;
  private static final int[] TABLE = new int[256];

  static {
    for (int i = 0; i < TABLE.length; i++) {
      int crc = i << 24;
      for (int bit = 0; bit < Byte.SIZE; bit++) {
        crc = (crc << 1) ^ (crc >> 31 & POLYNOMIAL);
      }
      TABLE[i] = crc;
    }
  }

  private Crc32BigEndian() {}

  static int of(int seed, ByteBuffer block) {
    int crc = seed;
    for (int i = 0; i < block.limit(); i++) {
      crc = (crc << 8) ^ TABLE[(crc >>> 24 ^ block.get(i)) & 0xFF];
    }
    return crc;
  }
}
