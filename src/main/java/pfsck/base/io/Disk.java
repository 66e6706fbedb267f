package pfsck.base.io;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import pfsck.base.host.BlockDevice;
import pfsck.base.host.DeviceNumber;

/**
 * What the kernel says of the disks beneath a device. A virtual disk often claims to rotate when it
 * does not, so {@link DiskProbe} has the last word.
 *
 * @param spindles how many disks share the reads
 * @param longestRead in bytes; the kernel would cut a longer one up
 * @param throttled we hold the reads to a rate, so their times say nothing of the disk
 */
public record Disk(boolean rotating, int spindles, int longestRead, boolean throttled) {
  public static final Disk UNKNOWN = new Disk(false, 1, Readahead.MAX_LENGTH, false);

  private static final int SMALLEST_CHUNK = 64 << 10;

  /** For a block device, or for the device that holds an image; through partitions, LVM and md. */
  static Disk beneath(Path path) {
    try {
      Optional<DeviceNumber> own = BlockDevice.numberAt(path);
      DeviceNumber number =
          own.isPresent()
              ? own.get()
              : DeviceNumber.decode((Long) Files.getAttribute(path, "unix:dev"));
      return BlockDevice.of(number).map(Disk::beneath).orElse(UNKNOWN);
    } catch (IOException e) {
      return UNKNOWN;
    }
  }

  private static Disk beneath(BlockDevice top) {
    boolean rotating = false;
    long spindles = 0;
    long longest = Readahead.MAX_LENGTH;
    for (BlockDevice device : top.stack()) {
      if (device.disk().isEmpty() && device.below().isEmpty()) {
        rotating |= device.queueLimit("rotational") != 0;
        // A RAID controller shows its array as one disk, and gives the size of a whole stripe.
        long chunk = Math.max(device.queueLimit("minimum_io_size"), SMALLEST_CHUNK);
        spindles += Math.max(1, device.queueLimit("optimal_io_size") / chunk);
        long limit = device.queueLimit("max_sectors_kb") << 10;
        longest = limit == 0 ? longest : Math.min(longest, limit);
      }
    }
    return new Disk(rotating, (int) Math.max(1, spindles), (int) longest, false);
  }

  Disk throttle() {
    return new Disk(rotating, spindles, longestRead, true);
  }
}
