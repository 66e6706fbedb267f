package pfsck.base.host;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * How many sectors a device has read and written since boot. Both stand still where the admin has
 * turned {@code iostats} off.
 */
public record DiskCounters(long read, long written) {
  private static final int SECTORS_READ = 2;
  private static final int SECTORS_WRITTEN = 6;

  public static DiskCounters of(BlockDevice device) throws IOException {
    Path file = Path.of("/sys/class/block", device.name(), "stat");
    try {
      String[] fields = Files.readString(file).strip().split(" +", -1);
      return new DiskCounters(
          Long.parseUnsignedLong(fields[SECTORS_READ]),
          Long.parseUnsignedLong(fields[SECTORS_WRITTEN]));
    } catch (IOException | IndexOutOfBoundsException | NumberFormatException e) {
      throw new IOException("cannot read " + file + "; the device may have been removed", e);
    }
  }
}
