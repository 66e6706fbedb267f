package pfsck.differential;

/** The two CRCs of ext4, straight from their polynomials: no inversion, any seed. */
public final class Crc {
  private static final int[] CASTAGNOLI = table(0x82F63B78);
  private static final int[] ANSI_16 = table(0xA001);

  private Crc() {}

  public static int crc32c(int seed, byte[] bytes) {
    return crc32c(seed, bytes, 0, bytes.length);
  }

  static int crc32c(int seed, byte[] bytes, int from, int to) {
    return update(CASTAGNOLI, seed, bytes, from, to);
  }

  static int crc16(int seed, byte[] bytes, int from, int to) {
    return update(ANSI_16, seed, bytes, from, to);
  }

  static byte[] le32(long value) {
    return new byte[] {
      (byte) value, (byte) (value >> 8), (byte) (value >> 16), (byte) (value >> 24)
    };
  }

  private static int update(int[] table, int seed, byte[] bytes, int from, int to) {
    int crc = seed;
    for (int i = from; i < to; i++) {
      crc = table[(crc ^ bytes[i]) & 0xFF] ^ crc >>> 8;
    }
    return crc;
  }

  private static int[] table(int polynomial) {
    int[] table = new int[256];
    for (int i = 0; i < table.length; i++) {
      table[i] = i;
      for (int bit = 0; bit < 8; bit++) {
        table[i] = table[i] >>> 1 ^ (table[i] & 1) * polynomial;
      }
    }
    return table;
  }
}
