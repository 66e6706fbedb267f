package pfsck.scrub.volume;

import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import pfsck.base.host.BlockDevice;
import pfsck.base.lvm.LogicalVolume;
import pfsck.base.lvm.VolumeName;
import pfsck.ext4.problem.Name;

/**
 * Something that may be scrubbed.
 *
 * @param name {@code vg/lv}; off LVM the device's path; for a bad target what was typed
 * @param device null for an inactive volume or a bad target
 * @param logical null off LVM
 * @param uuid the file system's, where it can be learned
 * @param mountPoints where the host has it, whole mounts before bind mounts of a directory
 * @param mounted true also when it is mounted only where we cannot see it, as in a container
 * @param uncovered why no method can scrub it, or null if nothing is known against it
 * @param noSnapshot why LVM cannot or must not snapshot it, as far as can be told without root
 */
public record Volume(
    String name,
    @Nullable BlockDevice device,
    @Nullable VolumeName logical,
    @Nullable UUID uuid,
    List<String> mountPoints,
    boolean mounted,
    @Nullable String uncovered,
    @Nullable String noSnapshot) {

  public static Volume withoutDevice(String name, @Nullable VolumeName logical, String why) {
    return new Volume(name, null, logical, null, List.of(), false, why, why);
  }

  Volume uncoveredSince(String why) {
    return new Volume(name, device, logical, uuid, mountPoints, mounted, why, why);
  }

  /** What the history knows the device by, whatever it is called by now; null if only by name. */
  public @Nullable String id() {
    return device == null ? null : device.stableId().orElse(null);
  }

  /** The name of its {@link VolumeLock}, which is the same for every method. */
  public String lockKey() throws IOException {
    BlockDevice present = Objects.requireNonNull(device);
    return logical != null ? LogicalVolume.uuidOf(present) : "device-" + present.number();
  }

  /** Such as {@code /srv/db (vg/db)}, with control characters escaped. */
  public String label() {
    return Name.of(mountPoints.isEmpty() ? name : mountPoints.get(0) + " (" + name + ")")
        .toString();
  }
}
