package pfsck.base.host;

import static pfsck.base.host.Posix.CALLS;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import jnr.constants.platform.Errno;
import jnr.constants.platform.OpenFlags;

/**
 * A block device held open with O_EXCL, which Java cannot ask for. While it is held, the kernel
 * refuses to mount the device, stack another on it, or give it to another exclusive opener.
 */
public final class ExclusiveOpen implements Closeable {
  private final int descriptor;

  public ExclusiveOpen(Path device) throws IOException {
    int flags = OpenFlags.O_RDONLY.intValue() | OpenFlags.O_EXCL.intValue();
    descriptor = CALLS.open(device.toString(), flags, 0);
    if (descriptor < 0 && Posix.errno() == Errno.EBUSY.intValue()) {
      throw new IOException(
          device + " is busy: it is mounted, part of another device, or held by another program");
    }
    if (descriptor < 0) {
      throw Posix.failure("cannot open " + device);
    }
  }

  /** Whether a mount, another device or a program has claimed the device for itself. */
  static boolean isTaken(Path device) {
    try {
      new ExclusiveOpen(device).close();
      return false;
    } catch (IOException e) {
      return true;
    }
  }

  @Override
  public void close() {
    CALLS.close(descriptor);
  }
}
