package pfsck.base.lvm;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import pfsck.base.host.Command;

/**
 * The logical volumes at one moment.
 *
 * @param problem why some may be missing; one unreadable group must not hide the others
 */
public record Inventory(List<LogicalVolume> volumes, @Nullable String problem) {
  static Inventory of(Command.Result lvs) throws IOException {
    try {
      lvs.orThrow();
    } catch (IOException e) {
      List<LogicalVolume> some = LvsReport.rows(lvs.out());
      if (some.isEmpty()) {
        throw e;
      }
      return new Inventory(some, e.getMessage());
    }
    return new Inventory(LvsReport.parse(lvs.out()), null);
  }

  public Optional<LogicalVolume> named(VolumeName name) {
    return volumes.stream().filter(volume -> volume.name().equals(name)).findFirst();
  }

  public Optional<LogicalVolume> withUuid(String uuid) {
    return volumes.stream().filter(volume -> volume.uuid().equals(uuid)).findFirst();
  }

  /** The snapshots that pfsck made of the volume with this UUID. */
  public List<LogicalVolume> snapshotsOf(String uuid) {
    return volumes.stream()
        .filter(volume -> volume.scrubbedUuid().equals(Optional.of(uuid)))
        .toList();
  }
}
