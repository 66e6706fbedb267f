package pfsck.base.host;

import static pfsck.base.host.Posix.CALLS;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import jnr.constants.platform.Errno;
import jnr.constants.platform.OpenFlags;

/** Tells a block device that ranges are unused, or punches holes in an image. Not thread-safe. */
public final class Discarder implements Closeable {
  private static final long BLKDISCARD = 0x1277;
  private static final int KEEP_SIZE = 1;
  private static final int PUNCH_HOLE = 2;

  private final Path path;
  private final boolean device;
  private final int descriptor;
  private final ByteBuffer range =
      ByteBuffer.allocateDirect(2 * Long.BYTES).order(ByteOrder.nativeOrder());

  public Discarder(Path path) throws IOException {
    this.path = path;
    device = BlockDevice.numberAt(path).isPresent();
    descriptor = CALLS.open(path.toString(), OpenFlags.O_WRONLY.intValue(), 0);
    if (descriptor < 0) {
      throw Posix.failure("cannot open " + path);
    }
  }

  /** Discards these bytes, after which they may read as anything. */
  public void discard(long offset, long length) throws IOException {
    int result =
        device
            ? Posix.EXTRA.ioctl(
                descriptor, BLKDISCARD, range.putLong(0, offset).putLong(Long.BYTES, length))
            : Posix.EXTRA.fallocate64(descriptor, PUNCH_HOLE | KEEP_SIZE, offset, length);
    if (result != 0) {
      throw Posix.errno() == Errno.EOPNOTSUPP.intValue()
          ? new IOException(path + " does not support discard")
          : Posix.failure("cannot discard on " + path);
    }
  }

  @Override
  public void close() {
    CALLS.close(descriptor);
  }
}
