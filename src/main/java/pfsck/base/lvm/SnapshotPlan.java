package pfsck.base.lvm;

import java.io.IOException;
import java.util.Optional;

/**
 * A snapshot that is yet to be taken.
 *
 * @param size bytes set aside for the origin's changes; 0 for a thin snapshot, which needs none
 */
public record SnapshotPlan(LogicalVolume origin, VolumeName name, long size) {
  /** The udev rule knows our snapshots by this ending, since udev cannot see tags. */
  public static final String SUFFIX = ".pfsck";

  /** Device-mapper's limit, less room for the suffixes of LVM's inner devices. */
  private static final int LONGEST_NAME = 127 - "-real".length();

  private static final String GROUP_NAME_TOO_LONG =
      "the volume group's name is too long to leave room for a snapshot's; shorten it with"
          + " vgrename";

  /** Names the snapshot after its origin, shortened to fit and numbered where the name is taken. */
  public static SnapshotPlan of(LogicalVolume origin, long size, Inventory inventory)
      throws IOException {
    for (int number = 0; ; number++) {
      VolumeName name = fit(origin.name(), (number == 0 ? "" : "." + number) + SUFFIX);
      if (inventory.named(name).isEmpty()) {
        return new SnapshotPlan(origin, name, size);
      }
    }
  }

  private static VolumeName fit(VolumeName origin, String ending) throws IOException {
    for (int kept = origin.volume().length(); kept >= 0; kept--) {
      VolumeName name = origin.sibling(origin.volume().substring(0, kept) + ending);
      if (name.mapperName().length() <= LONGEST_NAME) {
        return name;
      }
    }
    throw new IOException(GROUP_NAME_TOO_LONG);
  }

  /** Why this volume's names leave no room for those of a snapshot's devices, if they do not. */
  static Optional<String> nameObstacle(VolumeName origin) {
    if (origin.sibling(SUFFIX).mapperName().length() > LONGEST_NAME) {
      return Optional.of(GROUP_NAME_TOO_LONG);
    }
    int excess = origin.mapperName().length() - LONGEST_NAME;
    return excess <= 0
        ? Optional.empty()
        : Optional.of(
            "its name is too long for LVM to snapshot it; use lvrename to shorten it by "
                + excess
                + (excess == 1 ? " character" : " characters"));
  }

  public boolean isThin() {
    return origin.isThin();
  }
}
