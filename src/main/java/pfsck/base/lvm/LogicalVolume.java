package pfsck.base.lvm;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import pfsck.base.host.BlockDevice;

/**
 * One row of {@code lvs}. Sizes are in bytes.
 *
 * @param layout words such as {@code linear}, {@code raid}, {@code thin} and {@code pool}
 * @param roles words such as {@code public}, {@code origin} and {@code thicksnapshot}
 * @param pool the thin pool of a thin volume; otherwise empty
 * @param attributes the letters of {@code lv_attr}, which lvs(8) explains
 * @param groupAttributes the letters of {@code vg_attr}, which vgs(8) explains
 */
public record LogicalVolume(
    VolumeName name,
    String uuid,
    long size,
    List<String> layout,
    List<String> roles,
    String pool,
    List<String> tags,
    long groupFree,
    long extentSize,
    String attributes,
    String groupAttributes) {
  /** Followed by the UUID of the origin, which no admin's own tag has by chance. */
  private static final String TAG = "pfsck-snapshot-of=";

  /** The UUID of the volume that this device is, as lvs prints it. It needs no LVM command. */
  public static String uuidOf(BlockDevice device) throws IOException {
    String mapped = device.mapperUuid().orElse("");
    String parts = "LVM-.{32}(.{6})(.{4})(.{4})(.{4})(.{4})(.{4})(.{6})";
    if (!mapped.matches(parts) || mapped.contains("/")) {
      throw new IOException(device.path() + " is no longer a logical volume");
    }
    return mapped.replaceFirst(parts, "$1-$2-$3-$4-$5-$6-$7");
  }

  public boolean isThin() {
    return layout.contains("thin") && !layout.contains("pool");
  }

  /** Whether a disk that holds a part of it is missing or has failed. */
  boolean lacksADisk() {
    return attributes.matches(".{8}p.*");
  }

  boolean isRedundant() {
    return layout.stream().anyMatch(word -> word.matches("raid(1|10|4|5|6)"));
  }

  boolean groupLacksADisk() {
    return groupAttributes.matches("...p.*");
  }

  /** Device-mapper's name for the device that LVM puts beneath a volume for its snapshots. */
  String innerName() {
    return name.mapperName() + "-real";
  }

  /** That device, if it is still there without any snapshot, as after a failed freeze. */
  public Optional<String> strayDevice() {
    boolean needed = roles.stream().anyMatch(role -> role.matches("(thick|extthin)origin"));
    return needed ? Optional.empty() : BlockDevice.mapped(innerName()).map(unused -> innerName());
  }

  /** Whether it can hold a file system, unlike a pool or a part of another volume. */
  public boolean isPublic() {
    return roles.contains("public");
  }

  /**
   * If pfsck made this volume, the UUID of the volume that it was scrubbing. The tag alone decides:
   * an lvcreate that is cut short leaves a tagged volume that is not yet a snapshot.
   */
  public Optional<String> scrubbedUuid() {
    return tags.stream()
        .filter(tag -> tag.matches(TAG + "[A-Za-z0-9!#-]{38}"))
        .map(tag -> tag.substring(TAG.length()))
        .filter(origin -> !origin.equals(uuid))
        .findFirst();
  }

  /** The tag of our snapshots of this volume. */
  String snapshotTag() {
    return TAG + uuid;
  }
}
