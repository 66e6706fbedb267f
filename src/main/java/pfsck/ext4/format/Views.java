package pfsck.ext4.format;

import java.nio.ByteBuffer;

/** What the views of disk structures share. */
public final class Views {
  /** What a view holds until it is first pointed at something. */
  public static final ByteBuffer NOTHING = ByteBuffer.allocate(0);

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

  public static byte[] bytes(ByteBuffer buffer, int offset, int length) {
    byte[] bytes = new byte[length];
    buffer.get(offset, bytes);
    return bytes;
  }
}
