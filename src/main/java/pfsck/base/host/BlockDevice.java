package pfsck.base.host;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * A block device as sysfs shows it. Needs neither root nor native code. Each question is asked
 * anew, and a device that has gone gives empty answers.
 *
 * @param name the kernel's name, such as {@code sda1} or {@code dm-3}
 */
public record BlockDevice(String name, DeviceNumber number) {
  private static final Path CLASS = Path.of("/sys/class/block");
  private static final int TYPE_MASK = 0xF000;
  private static final int BLOCK_SPECIAL = 0x6000;

  public static List<BlockDevice> all() {
    return listed(CLASS);
  }

  public static Optional<BlockDevice> of(DeviceNumber number) {
    try {
      Path link = Files.readSymbolicLink(Path.of("/sys/dev/block", number.toString()));
      return Optional.of(new BlockDevice(String.valueOf(link.getFileName()), number));
    } catch (IOException e) {
      return Optional.empty();
    }
  }

  /** The device that device-mapper knows by this name. */
  public static Optional<BlockDevice> mapped(String mapperName) {
    Optional<String> wanted = Optional.of(mapperName);
    return all().stream().filter(device -> device.mapperName().equals(wanted)).findFirst();
  }

  /** The number of the block device at this path; empty if the file is of another kind. */
  public static Optional<DeviceNumber> numberAt(Path path) throws IOException {
    Map<String, Object> stat = Files.readAttributes(path, "unix:mode,rdev");
    if (stat.get("mode") instanceof Integer mode
        && (mode & TYPE_MASK) == BLOCK_SPECIAL
        && stat.get("rdev") instanceof Long rdev) {
      return Optional.of(DeviceNumber.decode(rdev));
    }
    return Optional.empty();
  }

  /** The node to open: under /dev/mapper for a mapped device, unless a container lacks that. */
  public Path path() {
    return mapperName()
        .map(mapped -> Path.of("/dev/mapper", mapped))
        .filter(Files::exists)
        .orElseGet(() -> Path.of("/dev", name.replace('!', '/')));
  }

  /** Whether {@link #path} leads to this device. In most containers it does not. */
  public boolean hasNode() {
    try {
      return numberAt(path()).equals(Optional.of(number));
    } catch (IOException e) {
      return false;
    }
  }

  /**
   * What tells this device from all others, even after a reboot has dealt the kernel's names anew.
   * Empty for a disk without a serial number. The history stores it, so its form must not change.
   */
  public Optional<String> stableId() {
    if (mapperName().isPresent()) {
      return mapperUuid();
    }
    Optional<BlockDevice> disk = disk();
    if (disk.isPresent()) {
      // The disk comes first, since a cloned disk has the partition UUIDs of its original.
      return disk.get()
          .stableId()
          .map(id -> id + "-part" + attribute("partition").orElse(""))
          .or(() -> udevProperty("ID_PART_ENTRY_UUID").map(uuid -> "PARTUUID-" + uuid));
    }
    return backingFile()
        .map(file -> "LOOP-" + file + "@" + loopOffset())
        .or(
            () ->
                udevProperty("MD_UUID").filter(unused -> name.startsWith("md")).map("MD-"::concat))
        .or(() -> udevProperty("ID_WWN_WITH_EXTENSION").map("DISK-"::concat))
        .or(() -> udevProperty("ID_WWN").map("DISK-"::concat))
        .or(() -> udevProperty("ID_SERIAL").map("DISK-"::concat));
  }

  /** The disk, if this is one of its partitions. */
  public Optional<BlockDevice> disk() {
    return attribute("partition")
        .flatMap(unused -> attribute("../dev"))
        .flatMap(number -> of(DeviceNumber.parse(number)));
  }

  public Optional<String> mapperName() {
    return attribute("dm/name");
  }

  /** Its prefix tells who made a mapped device: {@code LVM-}, {@code CRYPT-}, {@code mpath-}. */
  public Optional<String> mapperUuid() {
    return attribute("dm/uuid");
  }

  /** The file behind a loop device. */
  public Optional<String> backingFile() {
    return attribute("loop/backing_file");
  }

  /** A number from the request queue's settings, such as {@code rotational}; 0 if there is none. */
  public long queueLimit(String setting) {
    return attribute("queue/" + setting).map(Long::parseLong).orElse(0L);
  }

  /** Where a loop device begins in its file, in bytes. */
  public long loopOffset() {
    return attribute("loop/offset").map(Long::parseLong).orElse(0L);
  }

  /**
   * Whether it is a loop device that goes away when it is unmounted, as {@code mount -o loop}'s.
   */
  public boolean isFleetingLoop() {
    return attribute("loop/autoclear").equals(Optional.of("1"));
  }

  public boolean isReadOnly() {
    return attribute("ro").equals(Optional.of("1"));
  }

  public boolean isSuspended() {
    return attribute("dm/suspended").equals(Optional.of("1"));
  }

  /** Whether the ext4 driver has it mounted in any mount namespace, such as a container's. */
  public boolean isMountedAnywhere() {
    return Files.isDirectory(Path.of("/sys/fs/ext4", name));
  }

  /** Whether the kernel has it mounted read-write at this moment, in any mount namespace. */
  public boolean isMountedWritable() throws IOException {
    Optional<String> options = text(Path.of("/proc/fs/ext4", name, "options"));
    if (options.isPresent()) {
      return options.get().startsWith("rw");
    }
    // The separate ext2 driver has no such file.
    return Mount.ofHost().stream()
        .anyMatch(mount -> mount.isExt() && mount.device().equals(number) && !mount.readOnly());
  }

  /** Whether dm-crypt encrypts it, here or in any device beneath. */
  public boolean isEncrypted() {
    return stack().stream()
        .anyMatch(it -> it.mapperUuid().orElse("").matches("CRYPT-(?!VERITY|INTEGRITY|SUBDEV).*"));
  }

  /** This device and all that hold its bytes, down to the disks. */
  public List<BlockDevice> stack() {
    Stream<BlockDevice> next = Stream.concat(disk().stream(), below().stream());
    return Stream.concat(Stream.of(this), next.flatMap(device -> device.stack().stream()))
        .distinct()
        .toList();
  }

  /** The devices that this one is built on. */
  public List<BlockDevice> below() {
    return listed(CLASS.resolve(name).resolve("slaves"));
  }

  /** The devices that are built on this one. */
  public List<BlockDevice> above() {
    return listed(CLASS.resolve(name).resolve("holders"));
  }

  /** What udev recorded when it last looked, such as {@code ID_FS_UUID} or {@code ID_FS_TYPE}. */
  public Optional<String> udevProperty(String key) {
    String prefix = "E:" + key + "=";
    return text(Path.of("/run/udev/data", "b" + number)).stream()
        .flatMap(String::lines)
        .filter(line -> line.startsWith(prefix))
        .map(line -> line.substring(prefix.length()))
        .findFirst();
  }

  private Optional<String> attribute(String file) {
    return text(CLASS.resolve(name).resolve(file));
  }

  private static List<BlockDevice> listed(Path directory) {
    String[] names = directory.toFile().list();
    return Arrays.stream(names == null ? new String[0] : names)
        .sorted()
        .flatMap(name -> named(name).stream())
        .toList();
  }

  private static Optional<BlockDevice> named(String name) {
    return text(CLASS.resolve(name).resolve("dev"))
        .map(number -> new BlockDevice(name, DeviceNumber.parse(number)));
  }

  private static Optional<String> text(Path file) {
    try {
      String text = new String(Files.readAllBytes(file), StandardCharsets.UTF_8);
      text = text.endsWith("\n") ? text.substring(0, text.length() - 1) : text;
      return text.isEmpty() ? Optional.empty() : Optional.of(text);
    } catch (IOException e) {
      return Optional.empty();
    }
  }
}
