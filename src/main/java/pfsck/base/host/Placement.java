package pfsck.base.host;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Optional;

/**
 * Where some bytes start, seen through partitions and loop devices. Two names for the same bytes
 * have equal placements. Needs neither root nor native code.
 *
 * @param store the disk or the image file at the bottom, in a form that is only for comparing
 */
public record Placement(String store, long offset) {
  private static final Path CLASS = Path.of("/sys/class/block");
  private static final int SECTOR = 512;

  /** The placement of the byte at this offset of an image or a block device. */
  public static Placement of(Path path, long offset) throws IOException {
    BasicFileAttributes file = Files.readAttributes(path, BasicFileAttributes.class);
    Optional<DeviceNumber> number =
        file.isRegularFile() ? Optional.empty() : BlockDevice.numberAt(path);
    Placement start =
        number.isEmpty() ? new Placement(String.valueOf(file.fileKey()), 0) : of(number.get());
    return start.plus(offset);
  }

  public static Placement of(DeviceNumber number) {
    Optional<BlockDevice> device = BlockDevice.of(number);
    return device.isPresent() ? of(device.get()) : new Placement(number.toString(), 0);
  }

  public static Placement of(BlockDevice device) {
    Path folder = CLASS.resolve(device.name());
    try {
      if (isPartition(device)) {
        DeviceNumber disk = DeviceNumber.parse(Topology.text(folder.resolve("../dev")).strip());
        return of(disk).plus(number(folder.resolve("start")) * SECTOR);
      }
      String file = device.backingFile().orElse(null);
      if (file != null && new File(file).exists()) {
        return of(Path.of(file), number(folder.resolve("loop/offset")));
      }
    } catch (IOException detachedMeanwhile) {
      // It stands for itself.
    }
    return new Placement(device.number().toString(), 0);
  }

  public static boolean isPartition(BlockDevice device) {
    return CLASS.resolve(device.name()).resolve("partition").toFile().exists();
  }

  private static long number(Path file) throws IOException {
    return Long.parseLong(Topology.text(file).strip());
  }

  private Placement plus(long bytes) {
    return new Placement(store, offset + bytes);
  }

  // A record's own equals is linked at its first call, which would slow the start of every check.
  @Override
  public boolean equals(Object other) {
    return other instanceof Placement that && offset == that.offset && store.equals(that.store);
  }

  @Override
  public int hashCode() {
    return store.hashCode() ^ Long.hashCode(offset);
  }
}
