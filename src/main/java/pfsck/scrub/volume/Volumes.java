package pfsck.scrub.volume;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import pfsck.base.host.BlockDevice;
import pfsck.base.host.Mount;
import pfsck.base.lvm.Inventory;
import pfsck.base.lvm.LogicalVolume;
import pfsck.base.lvm.Lvm;
import pfsck.base.lvm.SnapshotPlan;
import pfsck.base.lvm.VolumeName;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.Superblock;

/** Finds the host's ext file systems, and says which of them cannot be snapshotted. */
public final class Volumes {
  public static final String INACTIVE = "the volume is not active; activate it with lvchange -ay";
  static final String LOCKED_LUKS =
      "it holds LUKS, so a snapshot would be encrypted; open it and run pfsck check on the result";

  private static final Comparator<Volume> BY_NAME = Comparator.comparing(Volume::name);
  private static final String OFFLINE = "; run pfsck check on it while it is unmounted";

  private Volumes() {}

  /** Each mounted ext file system, once, by name. Needs no root, no native code and no tool. */
  public static List<Volume> mounted() throws IOException {
    List<Mount> mounts = Mount.all();
    return BlockDevice.all().stream()
        .filter(device -> isMounted(device, mounts))
        .map(device -> describe(device, mounts))
        .sorted(BY_NAME)
        .toList();
  }

  /** The ext file systems that are not mounted, and the volumes that may hide one. */
  public static List<Volume> unmounted(Inventory inventory) throws IOException {
    List<Mount> mounts = Mount.all();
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
    return new Volume(
        logical != null ? logical.toString() : device.path().toString(),
        device,
        logical,
        // What will not be scrubbed is not opened either.
        logical == null ? recordedUuid(device) : uuid(device),
        points,
        isMounted(device, mounts),
        obstacle(device, logical));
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

  private static @Nullable UUID uuid(BlockDevice device) {
    // Reading a suspended device would wait until it is resumed.
    if (!device.isSuspended()) {
      try {
        Superblock superblock = superblock(device);
        if (superblock.hasMagic()) {
          return superblock.uuid();
        }
      } catch (IOException e) {
        return recordedUuid(device);
      }
    }
    return recordedUuid(device);
  }

  private static @Nullable UUID recordedUuid(BlockDevice device) {
    return device
        .udevProperty("ID_FS_UUID")
        .filter(text -> text.matches("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}"))
        .map(UUID::fromString)
        .orElse(null);
  }

  private static @Nullable String obstacle(BlockDevice device, @Nullable VolumeName logical) {
    if (logical == null) {
      Optional<VolumeName> beneath =
          device.below().stream().flatMap(below -> VolumeName.of(below).stream()).findFirst();
      if (beneath.isPresent() && device.mapperUuid().orElse("").startsWith("CRYPT-")) {
        return "it is in LUKS on the volume "
            + beneath.get()
            + ", so a snapshot would be encrypted"
            + OFFLINE;
      }
      return "not on LVM, so it cannot be snapshotted" + OFFLINE;
    }
    Optional<String> store = Optional.of(logical.mapperName() + "-cow");
    if (device.below().stream().anyMatch(below -> below.mapperName().equals(store))) {
      return "it is itself a snapshot, of which LVM can take none" + OFFLINE;
    }
    if (logical.volume().endsWith(SnapshotPlan.SUFFIX) && device.isReadOnly()) {
      return "it is a scrub's own snapshot; unmount it and run pfsck reap";
    }
    return Lvm.absence().orElse(null);
  }
}
