package pfsck.scrub.status;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import pfsck.base.host.BlockDevice;
import pfsck.base.lvm.SnapshotPlan;
import pfsck.base.lvm.VolumeName;
import pfsck.scrub.config.VolumePattern;
import pfsck.scrub.history.History;
import pfsck.scrub.history.Identity;
import pfsck.scrub.volume.Volume;
import pfsck.scrub.volume.Volumes;

/**
 * A volume as the configuration and the history know it.
 *
 * @param names all that it may be called
 * @param uncovered why it cannot be scrubbed, if it cannot
 */
public record KnownVolume(
    Identity identity, List<String> names, boolean mounted, @Nullable String uncovered) {

  public static KnownVolume of(Volume volume) {
    BlockDevice device = volume.device();
    Identity identity =
        new Identity(
            volume.uuid() == null ? null : volume.uuid().toString(),
            volume.name(),
            device == null ? null : device.mapperUuid().orElse(null),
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
        volume.noSnapshot() != null && volume.uncovered() == null
            ? volume.noSnapshot()
            : volume.uncovered());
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

  /** The host's mounted ext file systems and its unmounted ones on LVM. Needs no root. */
  public static List<KnownVolume> ofThisHost(History.Contents history) throws IOException {
    List<KnownVolume> subjects = new ArrayList<>();
    Set<BlockDevice> seen = new HashSet<>();
    for (Volume volume : Volumes.mounted()) {
      subjects.add(of(volume));
      seen.add(volume.device());
    }
    for (BlockDevice device : BlockDevice.all()) {
      if (!seen.contains(device) && holdsExt(device, history)) {
        subjects.add(of(Volumes.describe(device, List.of())));
      }
    }
    return subjects;
  }

  /** A volume whose superblock is destroyed has no type, and must not drop out of sight. */
  private static boolean holdsExt(BlockDevice device, History.Contents history) {
    Optional<VolumeName> name = VolumeName.of(device);
    if (name.isEmpty() || isSnapshot(device)) {
      return false;
    }
    String type = device.udevProperty("ID_FS_TYPE").orElse("");
    return type.isEmpty()
        ? history.knows(device.mapperUuid().orElse(""))
        : List.of("ext2", "ext3", "ext4").contains(type);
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

  /** The keys of all mapped devices, by which the history tells a copy from a move. */
  public static Set<String> presentKeys() {
    Set<String> keys = new HashSet<>();
    for (BlockDevice device : BlockDevice.all()) {
      device.mapperUuid().ifPresent(keys::add);
    }
    return keys;
  }
}
