package pfsck.scrub.volume;

import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import pfsck.base.host.BlockDevice;
import pfsck.base.lvm.VolumeName;
import pfsck.ext4.problem.Name;

/**
 * Something that may be scrubbed.
 *
 * @param name {@code vg/lv}; off LVM the device's path; for a bad target what was typed
 * @param device null for an inactive volume or a bad target
 * @param logical null off LVM
 * @param uuid the file system's, where it can be learned
 * @param mountPoints where we can see it, whole mounts before bind mounts of a directory
 * @param mounted true also when it is mounted only where we cannot see it, as in a container
 * @param uncovered why it cannot be snapshotted, or null if nothing is known against it
 */
public record Volume(
    String name,
    @Nullable BlockDevice device,
    @Nullable VolumeName logical,
    @Nullable UUID uuid,
    List<String> mountPoints,
    boolean mounted,
    @Nullable String uncovered) {

  public static Volume withoutDevice(String name, @Nullable VolumeName logical, String why) {
    return new Volume(name, null, logical, null, List.of(), false, why);
  }

  Volume uncoveredSince(String why) {
    return new Volume(name, device, logical, uuid, mountPoints, mounted, why);
  }

  /** Such as {@code /srv/db (vg/db)}, with control characters escaped. */
  public String label() {
    return Name.of(mountPoints.isEmpty() ? name : mountPoints.get(0) + " (" + name + ")")
        .toString();
  }
}
