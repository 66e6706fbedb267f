package pfsck.scrub.status;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import pfsck.base.host.BlockDevice;
import pfsck.base.host.Installation;
import pfsck.base.host.Uptime;
import pfsck.base.lvm.SnapshotPlan;
import pfsck.base.lvm.VolumeName;
import pfsck.scrub.config.VolumePattern;
import pfsck.scrub.history.History;
import pfsck.scrub.history.Identity;
import pfsck.scrub.volume.KernelRecord;
import pfsck.scrub.volume.Volume;
import pfsck.scrub.volume.Volumes;

/**
 * A volume as the configuration and the history know it.
 *
 * @param names all that it may be called
 * @param uncovered why no method can scrub it, if none can
 * @param noSnapshot why LVM cannot snapshot it, if that is known
 * @param kernel null if it is not mounted, or if the kernel has not been asked
 * @param coveredSince from when its first scrub is awaited without a warning; null for no such
 *     grace
 */
public record KnownVolume(
    Identity identity,
    List<String> names,
    boolean mounted,
    @Nullable String uncovered,
    @Nullable String noSnapshot,
    @Nullable KernelTrouble kernel,
    @Nullable Instant coveredSince) {

  /** A file system that is mounted this soon after the boot is mounted at every boot. */
  private static final Duration BOOT = Duration.ofMinutes(10);

  KnownVolume(Identity identity, List<String> names, boolean mounted, @Nullable String uncovered) {
    this(identity, names, mounted, uncovered, null, null, null);
  }

  public static KnownVolume of(Volume volume) {
    return of(volume, null, null);
  }

  private static KnownVolume of(
      Volume volume, @Nullable KernelTrouble kernel, @Nullable Instant coveredSince) {
    BlockDevice device = volume.device();
    Identity identity =
        new Identity(
            volume.uuid() == null ? null : volume.uuid().toString(),
            volume.name(),
            volume.id(),
            volume.mountPoints().isEmpty() ? null : volume.mountPoints().get(0));
    List<String> names = namesOf(identity);
    names.addAll(volume.mountPoints());
    if (device != null) {
      names.add(device.path().toString());
      names.add("/dev/" + device.name());
    }
    return new KnownVolume(
        identity,
        names,
        volume.mounted(),
        volume.uncovered(),
        volume.noSnapshot(),
        kernel,
        coveredSince);
  }

  private static KnownVolume observed(Volume volume) throws IOException {
    return of(volume, KernelTrouble.of(volume), coveredSince(volume));
  }

  /**
   * Version 0.1.0 took a volume without a snapshot for healthy, so neither an upgrade nor a disk
   * that is plugged in may raise an alarm. A mount at boot does not count, or a host that is
   * restarted daily would never warn.
   */
  private static @Nullable Instant coveredSince(Volume volume) throws IOException {
    BlockDevice device = volume.device();
    if (device == null || volume.noSnapshot() == null) {
      return null;
    }
    Instant installed = Installation.time();
    Instant mounted = volume.mounted() ? KernelRecord.mountTime(device) : installed;
    return mounted.isAfter(installed) && mounted.isAfter(Uptime.boot().plus(BOOT))
        ? mounted
        : installed;
  }

  /** What a volume may be called, going by a record alone. */
  public static List<String> namesOf(Identity identity) {
    List<String> names = new ArrayList<>(List.of(identity.volume()));
    Optional<VolumeName> logical = VolumeName.parse(identity.volume());
    if (logical.isPresent()) {
      names.add("/dev/" + logical.get());
      names.add(logical.get().path().toString());
    }
    if (identity.mountPoint() != null) {
      names.add(identity.mountPoint());
    }
    if (identity.uuid() != null) {
      names.add(VolumePattern.nameOf(identity.uuid()));
    }
    return names;
  }

  /**
   * The host's mounted ext file systems, its unmounted ones on LVM, and any other that has a
   * record. Needs no root.
   */
  static List<KnownVolume> ofThisHost(History.Contents history) throws IOException {
    List<KnownVolume> subjects = new ArrayList<>();
    Set<BlockDevice> seen = new HashSet<>();
    for (Volume volume : Volumes.mounted()) {
      subjects.add(observed(volume));
      seen.add(volume.device());
    }
    for (BlockDevice device : BlockDevice.all()) {
      if (!seen.contains(device) && holdsExt(device, history)) {
        subjects.add(observed(Volumes.describe(device, List.of())));
      }
    }
    return subjects;
  }

  /** A volume whose superblock is destroyed has no type, and must not drop out of sight. */
  private static boolean holdsExt(BlockDevice device, History.Contents history) {
    String type = device.udevProperty("ID_FS_TYPE").orElse("");
    if (type.isEmpty()) {
      return !isSnapshot(device) && device.stableId().filter(history::knows).isPresent();
    }
    if (!type.matches("ext[234]") || isSnapshot(device)) {
      return false;
    }
    // A member of a mirror shows the UUID of the file system above it.
    return VolumeName.of(device).isPresent()
        || (device.above().isEmpty()
            && device.udevProperty("ID_FS_UUID").filter(history.byUuid()::containsKey).isPresent());
  }

  /** The names of the scrubs' own snapshots. Their tags would take LVM, and so root. */
  public static List<String> snapshots() {
    return BlockDevice.all().stream()
        .filter(KnownVolume::isSnapshot)
        .flatMap(device -> VolumeName.of(device).stream())
        .map(VolumeName::toString)
        .toList();
  }

  private static boolean isSnapshot(BlockDevice device) {
    return device.mapperName().orElse("").endsWith(SnapshotPlan.SUFFIX) && device.isReadOnly();
  }

  /** The places that the host's volumes have, by which the history tells a copy from a move. */
  public static Set<String> presentKeys() throws IOException {
    Set<String> keys = new HashSet<>();
    for (BlockDevice device : BlockDevice.all()) {
      device.stableId().ifPresent(keys::add);
    }
    for (Volume volume : Volumes.mounted()) {
      keys.add(of(volume).identity().placeKey());
    }
    return keys;
  }
}
