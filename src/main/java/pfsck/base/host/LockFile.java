package pfsck.base.host;

import static pfsck.base.host.Posix.CALLS;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Optional;
import jnr.constants.platform.Errno;
import jnr.constants.platform.OpenFlags;

/**
 * An exclusive flock(2) on a file that only its owner can open. The kernel frees it when the last
 * process that shares it ends, so it cannot go stale. The file is never removed: two processes
 * could then each hold a lock of the same name.
 */
public final class LockFile implements AutoCloseable {
  private static final int LOCK_EX = 2;
  private static final int LOCK_NB = 4;
  private static final int LOCK_UN = 8;
  private static final int OWNER_ONLY = 0600;

  private final int descriptor;

  private LockFile(int descriptor) {
    this.descriptor = descriptor;
  }

  /** Takes the lock and leaves a note in the file for others to read; empty if it is held. */
  public static Optional<LockFile> tryAcquire(Path path, String note) throws IOException {
    int flags =
        OpenFlags.O_WRONLY.intValue()
            | OpenFlags.O_CREAT.intValue()
            | OpenFlags.O_NOFOLLOW.intValue();
    int descriptor = CALLS.open(path.toString(), flags, OWNER_ONLY);
    if (descriptor < 0) {
      throw Posix.failure("cannot open the lock " + path);
    }
    if (CALLS.flock(descriptor, LOCK_EX | LOCK_NB) != 0) {
      boolean held = Posix.errno() == Errno.EWOULDBLOCK.intValue();
      IOException failure = Posix.failure("cannot lock " + path);
      CALLS.close(descriptor);
      if (held) {
        return Optional.empty();
      }
      throw failure;
    }
    byte[] bytes = note.getBytes(StandardCharsets.UTF_8);
    CALLS.ftruncate(descriptor, 0);
    CALLS.write(descriptor, bytes, bytes.length);
    return Optional.of(new LockFile(descriptor));
  }

  int descriptor() {
    return descriptor;
  }

  @Override
  public void close() {
    CALLS.ftruncate(descriptor, 0);
    // Explicitly, in case a tool passed its share on to a daemon.
    CALLS.flock(descriptor, LOCK_UN);
    CALLS.close(descriptor);
  }
}
