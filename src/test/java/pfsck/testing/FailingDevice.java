package pfsck.testing;

import java.io.IOException;
import java.nio.ByteBuffer;
import pfsck.base.io.Device;

/** A device with bad sectors: any read that touches the range fails. */
public record FailingDevice(Device healthy, long start, long length) implements Device {
  @Override
  public long size() {
    return healthy.size();
  }

  @Override
  public void read(long offset, ByteBuffer into) throws IOException {
    if (offset < start + length && offset + into.remaining() > start) {
      throw new IOException("Input/output error");
    }
    healthy.read(offset, into);
  }

  @Override
  public void close() throws IOException {
    healthy.close();
  }
}
