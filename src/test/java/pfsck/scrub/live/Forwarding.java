package pfsck.scrub.live;

import java.io.IOException;
import java.nio.ByteBuffer;
import pfsck.base.io.Device;

/** A device in front of another, which sees the wanted parts of each read. */
class Forwarding implements Device {
  private final Device device;

  Forwarding(Device device) {
    this.device = device;
  }

  void reading() throws IOException {}

  /** May change the bytes, which start at index 0. */
  void seen(long offset, ByteBuffer bytes) throws IOException {}

  @Override
  public long size() {
    return device.size();
  }

  @Override
  public void read(long offset, ByteBuffer into) throws IOException {
    readParts(offset, into, new int[] {0, into.remaining()});
  }

  @Override
  public void readParts(long offset, ByteBuffer into, int[] parts) throws IOException {
    int start = into.position();
    reading();
    device.readParts(offset, into, parts);
    for (int i = 0; i < parts.length; i += 2) {
      seen(offset + parts[i], into.slice(start + parts[i], parts[i + 1] - parts[i]));
    }
  }

  @Override
  public void close() {}
}
