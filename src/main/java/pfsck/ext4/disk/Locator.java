package pfsck.ext4.disk;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import pfsck.base.host.BlockDevice;
import pfsck.base.host.Placement;
import pfsck.base.io.Device;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.format.Views;

/** Turns the name that a user gave into a {@link Location}, and finds an external journal. */
public final class Locator {
  private Locator() {}

  /**
   * Reads a path, a tag, a mount point from fstab, or any of these with {@code ?offset=BYTES}. A
   * file that has the very name comes first. A name that means nothing is left for opening to
   * refuse.
   *
   * @param partition a number in the partition table that the name leads to
   */
  public static Location find(String name, @Nullable Integer partition) throws IOException {
    Location named = find(name, true);
    return partition == null ? named : Partitions.numbered(named, partition);
  }

  private static Location find(String name, boolean mayBeMountPoint) throws IOException {
    File file = new File(name);
    if (file.exists() && !file.isDirectory()) {
      return Location.of(Path.of(name));
    }
    int suffix = name.lastIndexOf(Location.OFFSET);
    if (suffix > 0) {
      Location base = find(name.substring(0, suffix), mayBeMountPoint);
      long offset = bytes(name.substring(suffix + Location.OFFSET.length()), name);
      return Partitions.startingAt(base.path(), base.offset() + offset);
    }
    if (Tags.isTag(name)) {
      return Location.of(Tags.device(name));
    }
    Optional<Fstab> line = mayBeMountPoint ? lineFor(Path.of(name)) : Optional.empty();
    return line.isPresent() ? sourceOf(line.get()) : Location.of(Path.of(name));
  }

  private static Optional<Fstab> lineFor(Path point) throws IOException {
    Path plain = point.toAbsolutePath().normalize();
    Path real = Files.exists(point) ? point.toRealPath() : plain;
    return Fstab.all().stream()
        .filter(line -> line.point().equals(plain) || line.point().equals(real))
        .filter(line -> !point.toString().isEmpty())
        .findFirst();
  }

  private static Location sourceOf(Fstab line) throws IOException {
    String where = "fstab's line for " + line.point();
    if (!Tags.isTag(line.source()) && !line.source().startsWith("/")) {
      throw new IOException(where + " mounts " + line.source() + ", which is not a device");
    }
    Location source = find(line.source(), false);
    Optional<String> offset = line.option("offset=");
    Optional<String> limit = line.option("sizelimit=");
    if (offset.isPresent()) {
      source = Partitions.startingAt(source.path(), bytes(offset.get(), where));
    }
    return limit.isEmpty()
        ? source
        : new Location(
            source.path(), source.offset(), Math.min(source.length(), bytes(limit.get(), where)));
  }

  private static long bytes(String text, String where) throws IOException {
    if (!text.matches("\\d{1,18}|0[xX]\\p{XDigit}{1,15}")) {
      throw new IOException(where + ": '" + text + "' is not a number of bytes, such as 1048576");
    }
    return text.matches("\\d+") ? Long.parseLong(text) : Long.decode(text);
  }

  /**
   * The external journal that a superblock names by its UUID, if it is surely this file system's to
   * use. A copy of a file system names the journal of the original, which a replay would empty.
   */
  public static @Nullable Location journalOf(Location location, Device device) throws IOException {
    Superblock superblock = Contents.primaryOf(device).orElse(null);
    if (superblock == null
        || !superblock.hasMagic()
        || !superblock.has(Feature.HAS_JOURNAL)
        || superblock.get(Superblock.Field.JOURNAL_INODE) != 0
        || Views.isZero(superblock.journalUuidBytes(), 0, superblock.journalUuidBytes().limit())) {
      return null;
    }
    List<Path> journals = Tags.devices("UUID=" + superblock.journalUuid());
    if (journals.size() != 1 || !Files.isReadable(journals.get(0)) || isRunning(journals.get(0))) {
      return null;
    }
    Placement own = Placement.of(location.path(), location.offset());
    for (Path twin : Tags.devices("UUID=" + superblock.uuid())) {
      if (!Placement.of(twin, 0).equals(own)) {
        return null;
      }
    }
    return Location.of(journals.get(0));
  }

  /** Whether a mounted file system has this journal. */
  private static boolean isRunning(Path journal) throws IOException {
    return BlockDevice.numberAt(journal)
        .flatMap(BlockDevice::of)
        .filter(device -> Files.exists(Path.of("/proc/fs/jbd2", device.name())))
        .isPresent();
  }
}
