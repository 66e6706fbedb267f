package pfsck.differential;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import pfsck.testing.Image;

/** Writes to an image that can be taken back, which is far cheaper than a copy for each case. */
public final class Patch {
  private record Old(long offset, byte[] bytes) {}

  private final Image image;
  private final Deque<Old> replaced = new ArrayDeque<>();

  public Patch(Image image) {
    this.image = image;
  }

  /** A little-endian copy of these bytes. */
  ByteBuffer read(long offset, int length) {
    return ByteBuffer.wrap(image.read(offset, length)).order(ByteOrder.LITTLE_ENDIAN);
  }

  public void write(long offset, byte[] bytes) {
    byte[] old = image.read(offset, bytes.length);
    if (!Arrays.equals(old, bytes)) {
      replaced.push(new Old(offset, old));
      image.write(offset, bytes);
    }
  }

  /** Writes a little-endian number of up to four bytes. */
  void put(long offset, int width, int value) {
    write(offset, Arrays.copyOf(Crc.le32(value), width));
  }

  public boolean changedAnything() {
    return !replaced.isEmpty();
  }

  public void undo() {
    while (!replaced.isEmpty()) {
      Old old = replaced.pop();
      image.write(old.offset(), old.bytes());
    }
  }
}
