package pfsck.ext4.disk;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import pfsck.base.io.Device;

/** The parts of a device in which signatures have been sought. Each page is read only once. */
final class Sample {
  private static final int PAGE = 4096;

  private final Device device;
  private final Map<Long, byte[]> pages = new HashMap<>();

  Sample(Device device) {
    this.device = device;
  }

  long size() {
    return device.size();
  }

  /** Whether these bytes, written one to a character, are at this place. */
  boolean has(long place, String magic) {
    for (int i = 0; place >= 0 && i < magic.length(); i++) {
      byte[] page = pageAt((place + i) & -PAGE);
      int at = (int) ((place + i) % PAGE);
      if (at >= page.length || page[at] != (byte) magic.charAt(i)) {
        return false;
      }
    }
    return place >= 0;
  }

  private byte[] pageAt(long start) {
    byte[] page = pages.get(start);
    if (page == null) {
      page = new byte[(int) Math.max(0, Math.min(PAGE, size() - start))];
      try {
        device.read(start, ByteBuffer.wrap(page));
      } catch (IOException unreadable) {
        page = new byte[0]; // The check reports it, if the file system needs that page.
      }
      pages.put(start, page);
    }
    return page;
  }
}
