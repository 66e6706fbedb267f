package pfsck.base.io;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Memory that direct reads can fill. */
public final class Buffers {
  /** A multiple of every sector size. */
  public static final int PAGE = 4096;

  private Buffers() {}

  /** A little-endian direct buffer that starts on a page and holds at least {@code capacity}. */
  public static ByteBuffer aligned(int capacity) {
    return aligned(capacity, PAGE);
  }

  static ByteBuffer aligned(int capacity, int alignment) {
    int rounded = (int) roundUp(capacity, alignment);
    return ByteBuffer.allocateDirect(rounded + alignment - 1)
        .alignedSlice(alignment)
        .order(ByteOrder.LITTLE_ENDIAN);
  }

  static long roundUp(long value, int alignment) {
    return (value + alignment - 1) & -alignment;
  }
}
