package pfsck.base.io;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;

/** One range of a device, such as a partition, as a device of its own. */
public final class Slice implements Device {
  private final Device whole;
  private final long start;
  private final long size;

  /** The range ends early if the device does. Closing this closes {@code whole}. */
  public Slice(Device whole, long start, long length) {
    this.whole = whole;
    this.start = start;
    this.size = Math.max(0, Math.min(length, whole.size() - start));
  }

  @Override
  public long size() {
    return size;
  }

  @Override
  public void read(long offset, ByteBuffer into) throws IOException {
    int length = into.remaining();
    if (offset < 0 || offset > size - length) {
      throw new EOFException(
          length + " bytes at byte " + offset + " pass the end of the partition, at byte " + size);
    }
    whole.read(start + offset, into);
  }

  @Override
  public Disk disk() {
    return whole.disk();
  }

  @Override
  public boolean isCached(long offset, int length) {
    return whole.isCached(start + offset, length);
  }

  @Override
  public void close() throws IOException {
    whole.close();
  }
}
