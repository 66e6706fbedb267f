package pfsck.base.host;

import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;

/** The copy of pfsck that is running. */
public final class Installation {
  private Installation() {}

  /** The script that starts it. */
  public static Path launcher() throws IOException {
    return jar().resolveSibling("../bin/pfsck").normalize();
  }

  /** When it was unpacked. The jar's modification time would be that of the build. */
  public static Instant time() throws IOException {
    return ((FileTime) Files.getAttribute(jar(), "unix:ctime")).toInstant();
  }

  private static Path jar() throws IOException {
    try {
      return Path.of(
          Installation.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    } catch (URISyntaxException e) {
      throw new IOException("cannot tell where pfsck is installed", e);
    }
  }
}
