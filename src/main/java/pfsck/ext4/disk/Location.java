package pfsck.ext4.disk;

import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import pfsck.base.host.InUse;
import pfsck.base.io.Caching;
import pfsck.base.io.Device;
import pfsck.base.io.FileDevice;
import pfsck.base.io.Slice;

/**
 * Where a file system is: all of an image or a block device, or one part of it.
 *
 * @param length in bytes, or {@link #TO_THE_END}
 */
public record Location(Path path, long offset, long length) {
  public static final long TO_THE_END = Long.MAX_VALUE;
  static final String OFFSET = "?offset=";

  public static Location of(Path path) {
    return new Location(path, 0, TO_THE_END);
  }

  public boolean isWhole() {
    return offset == 0 && length == TO_THE_END;
  }

  /**
   * Opens these bytes, and no others, for reading.
   *
   * @throws IOException with one line for the user
   */
  public Device open(Caching caching) throws IOException {
    Device whole = FileDevice.open(path, caching);
    if (isWhole()) {
      return whole;
    }
    if (offset >= whole.size()) {
      whole.close();
      throw new IOException(
          path + " has only " + whole.size() + " bytes, so nothing starts at byte " + offset);
    }
    return new Slice(whole, offset, length);
  }

  /** Where it is mounted read-write, as a phrase such as {@code on /srv}; null if nowhere. */
  public @Nullable String writableMount() throws IOException {
    return InUse.writableMountOf(path, offset);
  }

  /** The name by which a command would take it again. */
  @Override
  public String toString() {
    return offset == 0 ? path.toString() : path + OFFSET + offset;
  }
}
