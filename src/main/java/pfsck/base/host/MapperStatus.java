package pfsck.base.host;

import static pfsck.base.host.Posix.CALLS;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * What {@code dmsetup status} shows of a device's first target. Asking the kernel itself takes
 * microseconds, where {@code lvs} scans disks and waits for the volume group's lock. Needs root.
 *
 * @param target its type, such as {@code snapshot} or {@code thin-pool}; empty without a table
 */
public record MapperStatus(DeviceNumber device, int openCount, String target, String status) {
  private static final String CONTROL = "/dev/mapper/control";
  private static final long TABLE_STATUS = 0xC138FD0CL;
  private static final int INTERFACE_VERSION = 4;

  /** Without it, each look at a thin pool would commit its metadata. */
  private static final int NO_FLUSH = 1 << 11;

  // struct dm_ioctl
  private static final int VERSION = 0;
  private static final int DATA_SIZE = 12;
  private static final int DATA_START = 16;
  private static final int TARGET_COUNT = 20;
  private static final int OPEN_COUNT = 24;
  private static final int FLAGS = 28;
  private static final int DEVICE = 40;
  private static final int NAME = 48;
  private static final int NAME_SIZE = 128;
  private static final int HEADER_SIZE = 312;

  // struct dm_target_spec
  private static final int TARGET_TYPE = 24;
  private static final int TARGET_STATUS = 40;

  /** False in most containers. */
  public static boolean isAvailable() {
    return Files.exists(Path.of(CONTROL));
  }

  public static MapperStatus of(String name) throws IOException {
    byte[] bytes = name.getBytes(StandardCharsets.UTF_8);
    if (bytes.length >= NAME_SIZE) {
      throw new IOException(name + " is too long a name for device-mapper");
    }
    ByteBuffer buffer = ByteBuffer.allocate(2048).order(ByteOrder.nativeOrder());
    buffer.putInt(VERSION, INTERFACE_VERSION).putInt(FLAGS, NO_FLUSH).put(NAME, bytes);
    buffer.putInt(DATA_SIZE, buffer.capacity()).putInt(DATA_START, HEADER_SIZE);
    int control = CALLS.open(CONTROL, 0, 0);
    if (control < 0) {
      throw Posix.failure("cannot open " + CONTROL);
    }
    try {
      if (Posix.EXTRA.ioctl(control, TABLE_STATUS, buffer) != 0) {
        throw Posix.failure("cannot ask device-mapper about " + name);
      }
    } finally {
      CALLS.close(control);
    }
    boolean loaded = buffer.getInt(TARGET_COUNT) > 0;
    int first = buffer.getInt(DATA_START);
    return new MapperStatus(
        DeviceNumber.decode(buffer.getLong(DEVICE)),
        buffer.getInt(OPEN_COUNT),
        loaded ? string(buffer, first + TARGET_TYPE) : "",
        loaded ? string(buffer, first + TARGET_STATUS) : "");
  }

  private static String string(ByteBuffer buffer, int start) {
    int end = start;
    while (end < buffer.capacity() && buffer.get(end) != 0) {
      end++;
    }
    return new String(
            buffer.array(), buffer.arrayOffset() + start, end - start, StandardCharsets.UTF_8)
        .strip();
  }
}
