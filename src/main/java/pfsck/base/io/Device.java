package pfsck.base.io;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Read-only bytes that hold a file system. Any number of threads may read at once. */
public interface Device extends Closeable {
  /** The size in bytes. */
  long size();

  /**
   * Fills {@code into} from its position to its limit, and leaves the position at the limit. Any
   * offset, length and kind of buffer is allowed; aligned direct buffers are fastest.
   *
   * @throws IOException if the medium fails or the range passes the end
   */
  void read(long offset, ByteBuffer into) throws IOException;

  /**
   * Reads a range of which the caller will look only at some parts. The bytes between them may be
   * left as they were. A device that keeps a copy of what is read keeps only the parts.
   *
   * @param parts the start and the end of each, counted from {@code offset}; none where the caller
   *     only wants to know that the medium can be read
   */
  default void readParts(long offset, ByteBuffer into, int[] parts) throws IOException {
    read(offset, into);
  }

  /** Reads into a new little-endian buffer, positioned at zero. Not for the hot path. */
  default ByteBuffer read(long offset, int length) throws IOException {
    ByteBuffer buffer = ByteBuffer.allocate(length).order(ByteOrder.LITTLE_ENDIAN);
    read(offset, buffer);
    return buffer.flip();
  }

  /** Whether reading this range is likely to need no wait, so that reading ahead gains nothing. */
  default boolean isCached(long offset, int length) {
    return true;
  }

  /** What is known of the disks beneath. It may take a millisecond to find out. */
  default Disk disk() {
    return Disk.UNKNOWN;
  }
}
