package pfsck.base.host;

import static pfsck.base.host.Posix.CALLS;

import java.io.Closeable;
import java.nio.file.Path;
import jnr.constants.platform.OpenFlags;

/**
 * Has the kernel fetch exactly a range into the page cache, in one request. Left to itself, it cuts
 * a read into windows and reads on past the end, and both spoil a planned order. A hint that fails
 * costs only time. Thread-safe.
 */
public final class ReadHints implements Closeable {
  private static final int WILL_NEED = 3;
  private static final int NONE = -1;

  private final Path path;
  private boolean tried;
  private int descriptor = NONE;

  /** Native code is loaded only with the first hint. */
  public ReadHints(Path path) {
    this.path = path;
  }

  /** Starts the read, and does not wait for it. */
  public void fetch(long offset, int length) {
    int open = descriptor();
    if (open != NONE) {
      Posix.EXTRA.advise(open, offset, length, WILL_NEED);
    }
  }

  private synchronized int descriptor() {
    if (!tried) {
      tried = true;
      try {
        descriptor = CALLS.open(path.toString(), OpenFlags.O_RDONLY.intValue(), 0);
      } catch (LinkageError noNativeCode) {
        descriptor = NONE;
      }
    }
    return descriptor;
  }

  @Override
  public synchronized void close() {
    tried = true;
    if (descriptor != NONE) {
      CALLS.close(descriptor);
      descriptor = NONE;
    }
  }
}
