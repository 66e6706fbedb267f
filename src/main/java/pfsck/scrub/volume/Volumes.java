package pfsck.scrub.volume;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import pfsck.base.host.BlockDevice;
import pfsck.base.host.DeviceNumber;
import pfsck.base.host.Mount;
import pfsck.base.lvm.Inventory;
import pfsck.base.lvm.Layer;
import pfsck.base.lvm.LogicalVolume;
import pfsck.base.lvm.Lvm;
import pfsck.base.lvm.SafeLayouts;
import pfsck.base.lvm.SnapshotPlan;
import pfsck.base.lvm.VolumeName;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.Superblock;

/** Finds the host's ext file systems, and says what stands in the way of scrubbing each. */
public final class Volumes {
  public static final String INACTIVE = "the volume is not active; activate it with lvchange -ay";
  static final String LOCKED_LUKS = "it holds LUKS; scrub the device that cryptsetup opens on it";

  private static final String GONE =
      "the device has gone, or holds another file system, since the run began";
  private static final Comparator<Volume> BY_NAME = Comparator.comparing(Volume::name);

  private Volumes() {}

  /** Each mounted ext file system, once, by name. Needs no root, no native code and no tool. */
  public static List<Volume> mounted() throws IOException {
    List<Mount> mounts = Mount.ofHost();
    return BlockDevice.all().stream()
        .filter(device -> isMounted(device, mounts))
        .map(device -> describe(device, mounts))
        .sorted(BY_NAME)
        .toList();
  }

  /** The ext file systems that are not mounted, and the volumes that may hide one. */
  public static List<Volume> unmounted(Inventory inventory) throws IOException {
    List<Mount> mounts = Mount.ofHost();
    List<Volume> found = new ArrayList<>();
    for (LogicalVolume listed : inventory.volumes()) {
      if (!listed.isPublic() || listed.scrubbedUuid().isPresent()) {
        continue;
      }
      Optional<BlockDevice> device = listed.name().device();
      if (device.isEmpty()) {
        found.add(Volume.withoutDevice(listed.name().toString(), listed.name(), INACTIVE));
      } else if (!isMounted(device.get(), mounts)) {
        if (mayHoldExt(device.get())) {
          found.add(describe(device.get(), mounts));
        } else if (isLuks(device.get()) && device.get().above().isEmpty()) {
          found.add(describe(device.get(), mounts).uncoveredSince(LOCKED_LUKS));
        }
      }
    }
    for (BlockDevice device : BlockDevice.all()) {
      // Udev is asked, so that sleeping disks and empty drives are left alone.
      if (!device.mapperUuid().orElse("").startsWith("LVM-")
          && device.udevProperty("ID_FS_TYPE").orElse("").matches("ext[234]")
          && device.above().isEmpty()
          && !isMounted(device, mounts)) {
        found.add(describe(device, mounts));
      }
    }
    found.sort(BY_NAME);
    return found;
  }

  /** One device as a volume. Needs no root. */
  public static Volume describe(BlockDevice device, List<Mount> mounts) {
    VolumeName logical = VolumeName.of(device).orElse(null);
    List<String> points =
        mounts.stream()
            .filter(mount -> mount.device().equals(device.number()))
            .sorted(Comparator.comparing(mount -> !mount.root().equals("/")))
            .map(Mount::point)
            .distinct()
            .toList();
    boolean mounted = isMounted(device, mounts);
    // An unmounted disk may be asleep, and excluded so that it stays so.
    UUID recorded = mounted || logical != null ? null : recordedUuid(device);
    return new Volume(
        logical != null ? logical.toString() : device.path().toString(),
        device,
        logical,
        recorded != null ? recorded : uuid(device),
        points,
        mounted,
        uncovered(device, logical, mounted),
        noSnapshot(device, logical));
  }

  /** Hours may have passed since the volume was found, and its device number may be another's. */
  public static Volume current(Volume found) throws IOException {
    BlockDevice device = found.device();
    VolumeName name = found.logical();
    if (device == null || found.uncovered() != null) {
      return found;
    }
    List<Mount> mounts = Mount.ofHost();
    if (name != null) {
      return name.device()
          .map(active -> describe(active, mounts))
          .orElseGet(() -> Volume.withoutDevice(found.name(), name, INACTIVE));
    }
    return BlockDevice.of(device.number())
        .map(present -> describe(present, mounts))
        .filter(now -> now.name().equals(found.name()) && Objects.equals(now.uuid(), found.uuid()))
        .orElseGet(() -> Volume.withoutDevice(found.name(), null, GONE));
  }

  /** The device that holds the external journal of the file system on this one. */
  public static BlockDevice externalJournal(BlockDevice fileSystem) throws IOException {
    Superblock superblock = superblock(fileSystem);
    UUID wanted = superblock.journalUuid();
    // The recorded number may be stale, and a copy of the journal has its UUID. The kernel names
    // each journal that it has open after its device.
    Stream<BlockDevice> open =
        BlockDevice.all().stream()
            .filter(it -> Files.isDirectory(Path.of("/proc/fs/jbd2", it.name())));
    Stream<BlockDevice> recorded =
        BlockDevice.of(DeviceNumber.decode(superblock.get(Superblock.Field.JOURNAL_DEVICE)))
            .stream();
    List<BlockDevice> candidates = open.filter(it -> isJournal(it, wanted)).toList();
    return recorded
        .filter(it -> candidates.isEmpty() ? isJournal(it, wanted) : candidates.contains(it))
        .findFirst()
        .or(() -> candidates.size() == 1 ? Optional.of(candidates.get(0)) : Optional.empty())
        .orElseThrow(
            () ->
                new IOException("cannot find the device of its external journal, UUID " + wanted));
  }

  private static boolean isJournal(BlockDevice device, UUID uuid) {
    return peek(device)
        .filter(it -> it.has(Feature.JOURNAL_DEV) && it.uuid().equals(uuid))
        .isPresent();
  }

  /** The mounted file system whose external journal has this UUID. */
  static Optional<Volume> journalledOn(UUID journal) throws IOException {
    for (Volume volume : mounted()) {
      BlockDevice device = volume.device();
      if (device != null
          && peek(device).filter(it -> it.journalUuid().equals(journal)).isPresent()) {
        return Optional.of(volume);
      }
    }
    return Optional.empty();
  }

  /** True also if the superblock cannot be read: that is for the check to report. */
  static boolean mayHoldExt(BlockDevice device) {
    try {
      Superblock superblock = superblock(device);
      return superblock.hasMagic() && !superblock.has(Feature.JOURNAL_DEV);
    } catch (IOException e) {
      return true;
    }
  }

  static boolean isLuks(BlockDevice device) {
    return device.udevProperty("ID_FS_TYPE").equals(Optional.of("crypto_LUKS"));
  }

  /** Read through the page cache, which is where a mounted file system keeps it. */
  public static Superblock superblock(BlockDevice device) throws IOException {
    try (FileChannel channel = FileChannel.open(device.path())) {
      ByteBuffer bytes = ByteBuffer.allocate(Superblock.SIZE);
      channel.read(bytes, Superblock.OFFSET);
      return new Superblock(bytes.clear());
    }
  }

  private static boolean isMounted(BlockDevice device, List<Mount> mounts) {
    return device.isMountedAnywhere()
        || mounts.stream()
            .anyMatch(mount -> mount.isExt() && mount.device().equals(device.number()));
  }

  /** The superblock, if there is one and it can be read now. */
  static Optional<Superblock> peek(BlockDevice device) {
    try {
      // Reading a suspended device would wait until it is resumed.
      return device.isSuspended() || !device.hasNode()
          ? Optional.empty()
          : Optional.of(superblock(device)).filter(Superblock::hasMagic);
    } catch (IOException e) {
      return Optional.empty();
    }
  }

  private static @Nullable UUID uuid(BlockDevice device) {
    return peek(device).map(Superblock::uuid).orElse(recordedUuid(device));
  }

  private static @Nullable UUID recordedUuid(BlockDevice device) {
    return device
        .udevProperty("ID_FS_UUID")
        .filter(text -> text.matches("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}"))
        .map(UUID::fromString)
        .orElse(null);
  }

  private static @Nullable String uncovered(
      BlockDevice device, @Nullable VolumeName logical, boolean mounted) {
    if (!device.hasNode()) {
      return "there is no " + device.path() + " here, as in a container; scrub it from the host";
    }
    if (logical == null) {
      return null;
    }
    if (logical.volume().endsWith(SnapshotPlan.SUFFIX) && device.isReadOnly()) {
      return "it is a scrub's own snapshot; unmount it and run pfsck reap";
    }
    // A backup program could not remove its snapshot while we read it.
    return !mounted && Layer.within(device).contains(Layer.SNAPSHOT)
        ? "it is itself a snapshot, and not mounted; run pfsck check on it"
        : null;
  }

  private static @Nullable String noSnapshot(BlockDevice device, @Nullable VolumeName logical) {
    if (logical != null) {
      return Lvm.absence().or(() -> SafeLayouts.obstacle(logical, device)).orElse(null);
    }
    Optional<VolumeName> beneath =
        device.below().stream().flatMap(below -> VolumeName.of(below).stream()).findFirst();
    return beneath.isPresent() && device.mapperUuid().orElse("").startsWith("CRYPT-")
        ? "it is in LUKS on the volume " + beneath.get() + ", so a snapshot would be encrypted"
        : "not on LVM, so it cannot be snapshotted";
  }
}
