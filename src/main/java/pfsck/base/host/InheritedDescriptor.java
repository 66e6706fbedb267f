package pfsck.base.host;

import static pfsck.base.host.Posix.CALLS;

import java.io.IOException;
import java.nio.charset.StandardCharsets;

/** A file descriptor that the caller left open for us, such as the pipe that fsck(8) reads. */
public final class InheritedDescriptor {
  private final int descriptor;

  /** Make this before opening any file for writing, or the number could come to mean that file. */
  public InheritedDescriptor(int descriptor) throws IOException {
    this.descriptor = descriptor;
    if (CALLS.write(descriptor, new byte[1], 0) < 0) {
      throw new IOException("descriptor " + descriptor + " is not open for writing");
    }
  }

  /** A reader that has gone away is no reason to fail, so errors are ignored. */
  public void write(String text) {
    byte[] bytes = text.getBytes(StandardCharsets.UTF_8);
    CALLS.write(descriptor, bytes, bytes.length);
  }
}
