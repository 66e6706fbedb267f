package pfsck.ext4.format;

import java.nio.ByteBuffer;

/** What the views of disk structures share. */
public final class Views {
  /** What a view holds until it is first pointed at something. */
  public static final ByteBuffer NOTHING = ByteBuffer.allocate(0);

  private static final long ONES = 0x0101_0101_0101_0101L;

  private Views() {}

  /** Whether a range, whose length is a multiple of four, is all zeros. */
  public static boolean isZero(ByteBuffer buffer, int offset, int length) {
    for (int at = offset; at < offset + length; at += Integer.BYTES) {
      if (buffer.getInt(at) != 0) {
        return false;
      }
    }
    return true;
  }

  /** How many of these bytes of a little-endian buffer come before the first zero. */
  public static int lengthBeforeZero(ByteBuffer buffer, int offset, int most) {
    int length = 0;
    for (; length + Long.BYTES <= most; length += Long.BYTES) {
      long word = buffer.getLong(offset + length);
      long zeroBytes = (word - ONES) & ~word & (ONES << 7);
      if (zeroBytes != 0) {
        return length + Long.numberOfTrailingZeros(zeroBytes) / Byte.SIZE;
      }
    }
    while (length < most && buffer.get(offset + length) != 0) {
      length++;
    }
    return length;
  }

  public static byte[] bytes(ByteBuffer buffer, int offset, int length) {
    byte[] bytes = new byte[length];
    buffer.get(offset, bytes);
    return bytes;
  }
}
