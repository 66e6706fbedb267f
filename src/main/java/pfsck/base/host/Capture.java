package pfsck.base.host;

import static pfsck.base.host.Posix.CALLS;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;

/** A pipe that collects one of a child's streams. Not thread-safe. */
final class Capture implements AutoCloseable {
  private static final int POLLFD_SIZE = 8;
  private static final int POLLFD_RETURNED = 6;
  private static final short POLLIN = 1;
  private static final int CLOSED = -1;

  /** What comes after this much is read and dropped. */
  private static final int LIMIT = 64 << 20;

  private final ByteArrayOutputStream collected = new ByteArrayOutputStream();
  private final byte[] chunk = new byte[16 << 10];
  private int readEnd;
  private int writeEnd;

  Capture() throws IOException {
    int[] ends = Child.pipe();
    readEnd = ends[0];
    writeEnd = ends[1];
  }

  int writeEnd() {
    return writeEnd;
  }

  /** The child has its copy of the write end. Without ours, its exit ends a wait at once. */
  void handedOver() {
    writeEnd = closed(writeEnd);
  }

  /** Reads from those pipes that have data within the given time, and says whether any had. */
  static boolean drain(int milliseconds, Capture... captures) {
    ByteBuffer polled =
        ByteBuffer.allocate(captures.length * POLLFD_SIZE).order(ByteOrder.nativeOrder());
    boolean open = false;
    for (Capture capture : captures) {
      polled.putInt(capture.readEnd).putShort(POLLIN).putShort((short) 0);
      open |= capture.readEnd != CLOSED;
    }
    // With both streams closed, the exit is usually microseconds away.
    if (Posix.EXTRA.poll(polled.flip(), captures.length, open ? milliseconds : 2) <= 0) {
      return false;
    }
    for (int i = 0; i < captures.length; i++) {
      if (polled.getShort(i * POLLFD_SIZE + POLLFD_RETURNED) != 0) {
        captures[i].read();
      }
    }
    return true;
  }

  private void read() {
    int count = CALLS.read(readEnd, chunk, chunk.length);
    if (count <= 0) {
      readEnd = closed(readEnd);
    } else if (collected.size() < LIMIT) {
      collected.write(chunk, 0, count);
    }
  }

  String text() {
    return collected.toString(StandardCharsets.UTF_8);
  }

  private static int closed(int descriptor) {
    if (descriptor != CLOSED) {
      CALLS.close(descriptor);
    }
    return CLOSED;
  }

  @Override
  public void close() {
    readEnd = closed(readEnd);
    writeEnd = closed(writeEnd);
  }
}
