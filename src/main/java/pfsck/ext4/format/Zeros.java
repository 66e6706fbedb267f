package pfsck.ext4.format;

import java.nio.ByteBuffer;
import pfsck.base.io.Buffers;

/**
 * Finds runs of zeros, which fill most of a directory, extent or attribute block. Seeing that bytes
 * are zero is several times quicker than copying them or taking their CRC. Not thread-safe.
 */
final class Zeros {
  /** The longest run that it can see. */
  static final int LONGEST = 64 << 10;

  private static final ByteBuffer SHARED = Buffers.aligned(LONGEST);

  /** Only ever compared with, and with its own limit for each user. */
  private final ByteBuffer zeros = SHARED.duplicate();

  /** How many zeros begin at the buffer's position. At most {@link #LONGEST} bytes may remain. */
  int leading(ByteBuffer bytes) {
    int remaining = bytes.remaining();
    int other = bytes.mismatch(zeros.limit(remaining));
    return other < 0 ? remaining : other;
  }
}
