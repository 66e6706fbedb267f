package pfsck.base.io;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicLong;

/** Counts the bytes that a check reads. The device stays its owner's to close. */
public final class CountingDevice implements Device {
  private final Device device;
  private final AtomicLong bytes = new AtomicLong();

  public CountingDevice(Device device) {
    this.device = device;
  }

  public long bytesRead() {
    return bytes.get();
  }

  @Override
  public long size() {
    return device.size();
  }

  @Override
  public void read(long offset, ByteBuffer into) throws IOException {
    int length = into.remaining();
    device.read(offset, into);
    bytes.addAndGet(length);
  }

  @Override
  public void readParts(long offset, ByteBuffer into, int[] parts) throws IOException {
    int length = into.remaining();
    device.readParts(offset, into, parts);
    bytes.addAndGet(length);
  }

  @Override
  public Disk disk() {
    return device.disk();
  }

  @Override
  public boolean isCached(long offset, int length) {
    return device.isCached(offset, length);
  }

  @Override
  public void close() {}
}
