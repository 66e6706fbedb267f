package pfsck.ext4.disk;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import pfsck.base.host.BlockDevice;
import pfsck.base.host.Placement;
import pfsck.base.io.Caching;
import pfsck.base.io.Device;
import pfsck.base.io.Slice;
import pfsck.base.text.Shell;
import pfsck.base.text.Size;
import pfsck.ext4.disk.PartitionTable.Partition;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.recovery.Backups;

/** Chooses a partition of a disk or an image, and lists those that hold ext. */
final class Partitions {
  private Partitions() {}

  /** The partition with this number. */
  static Location numbered(Location disk, int number) throws IOException {
    try (Device device = disk.open(Caching.AUTO)) {
      Optional<PartitionTable> table = tableOf(disk, device);
      Contents.requireNoWrapper(disk, device, table);
      if (table.isEmpty()) {
        throw new IOException(disk + " has no MBR or GPT partition table; leave out --partition");
      }
      for (Partition partition : table.get().partitions()) {
        if (partition.number() == number) {
          return locate(disk, partition);
        }
      }
      throw new IOException(
          disk + " has no partition " + number + "; " + advice(disk, device, table.get()));
    }
  }

  /** What starts at an offset. It ends with its partition, if a table has one that starts there. */
  static Location startingAt(Path path, long offset) throws IOException {
    Location disk = Location.of(path);
    try (Device device = disk.open(Caching.AUTO)) {
      for (Partition partition :
          tableOf(disk, device).map(PartitionTable::partitions).orElse(List.of())) {
        if (partition.offset() == offset) {
          return locate(disk, partition);
        }
      }
    }
    return new Location(path, offset, Location.TO_THE_END);
  }

  /**
   * Prefers the kernel's own device for a partition. It has a cache apart from the disk's, and can
   * be held while the disk's other partitions are mounted.
   */
  private static Location locate(Location disk, Partition partition) throws IOException {
    long offset = disk.offset() + partition.offset();
    if (BlockDevice.numberAt(disk.path()).isPresent()) {
      Placement wanted = Placement.of(disk.path(), offset);
      for (BlockDevice device : BlockDevice.all()) {
        if (Placement.isPartition(device)
            && Files.exists(device.path())
            && Placement.of(device).equals(wanted)) {
          return Location.of(device.path());
        }
      }
    }
    long room = Math.max(0, disk.length() - partition.offset());
    return new Location(disk.path(), offset, Math.min(partition.length(), room));
  }

  /** The table, if there is one and it can be read. */
  static Optional<PartitionTable> tableOf(Location disk, Device device) {
    try {
      Optional<PartitionTable> table = PartitionTable.read(device, PartitionTable.SECTOR);
      int size = table.isEmpty() ? PartitionTable.SECTOR : sectorSize(disk.path());
      return size == PartitionTable.SECTOR ? table : PartitionTable.read(device, size);
    } catch (IOException unreadable) {
      return Optional.empty();
    }
  }

  private static int sectorSize(Path path) throws IOException {
    String name =
        BlockDevice.numberAt(path).flatMap(BlockDevice::of).map(BlockDevice::name).orElse("");
    Path file = Path.of("/sys/block", name, "queue/logical_block_size");
    return Files.exists(file)
        ? Integer.parseInt(Files.readString(file).strip())
        : PartitionTable.SECTOR;
  }

  /** Lists the partitions that hold ext, or still have a backup of its superblock. */
  static String advice(Location disk, Device device, PartitionTable table) {
    List<String> listed = new ArrayList<>();
    int first = 0;
    for (Partition partition : table.partitions()) {
      Device part = new Slice(device, partition.offset(), partition.length());
      Optional<Superblock> superblock =
          Contents.primaryOf(part).filter(Superblock::hasMagic).or(() -> Backups.find(part, null));
      if (superblock.isPresent()) {
        String label = Contents.labelled(superblock.get());
        listed.add(partition.number() + " (" + Size.format(partition.length()) + label + ")");
        first = first == 0 ? partition.number() : first;
      }
    }
    if (listed.isEmpty()) {
      return table.partitions().isEmpty()
          ? "it lists no partition"
          : "none of its partitions holds ext2, ext3 or ext4";
    }
    return (listed.size() == 1 ? "ext is in partition " : "ext is in partitions ")
        + String.join(", ", listed)
        + "; choose with --partition, as in pfsck check --partition "
        + first
        + " "
        + Shell.quote(disk.toString());
  }
}
