package pfsck.base.host;

import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static pfsck.base.host.Posix.CALLS;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import jnr.constants.platform.OpenFlags;

/** Files that only their owner can read, and that go with the process however it ends. */
public final class NamelessFile {
  private static final int OWNER_ONLY = 0600;

  private NamelessFile() {}

  /** An empty file on the file system of this directory. */
  public static FileChannel create(Path directory) throws IOException {
    int flags = OpenFlags.O_TMPFILE.intValue() | OpenFlags.O_RDWR.intValue();
    int descriptor =
        CALLS.open(directory.toString(), flags | OpenFlags.O_CLOEXEC.intValue(), OWNER_ONLY);
    if (descriptor < 0) {
      // Some file systems lack O_TMPFILE. Java unlinks this file as soon as it has opened it.
      return FileChannel.open(
          Files.createTempFile(directory, ".pfsck", null), READ, WRITE, DELETE_ON_CLOSE);
    }
    try {
      return FileChannel.open(Path.of("/proc/self/fd/" + descriptor), READ, WRITE);
    } finally {
      CALLS.close(descriptor);
    }
  }
}
