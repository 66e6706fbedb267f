package pfsck.base.lvm;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import pfsck.base.host.BlockDevice;

/**
 * Removes our snapshots of one volume. It cannot be cancelled, and keeps trying while a snapshot is
 * busy, as when udev is probing it.
 */
public final class Removal {
  private static final Duration PERSISTENCE = Duration.ofSeconds(30);
  private static final Duration PAUSE = Duration.ofSeconds(1);
  private static final int FEWEST_ATTEMPTS = 2;

  private final Lvm lvm;
  private final String originUuid;
  private final Consumer<String> log;
  private final long start = System.nanoTime();
  private int failures;

  public Removal(Lvm lvm, String originUuid, Consumer<String> log) {
    this.lvm = lvm;
    this.originUuid = originUuid;
    this.log = log;
  }

  /** Removes the snapshot that was just in use, without a look at LVM unless that fails. */
  void remove(VolumeName snapshot) throws IOException {
    try {
      lvm.remove(snapshot);
    } catch (IOException e) {
      failed(e);
      removeAll();
    }
  }

  /** The names of what scrubs of this origin have left: snapshots, and a stray inner device. */
  public static List<String> leftovers(Inventory inventory, String originUuid) {
    List<LogicalVolume> snapshots = inventory.snapshotsOf(originUuid);
    return snapshots.isEmpty()
        ? inventory.withUuid(originUuid).flatMap(LogicalVolume::strayDevice).stream().toList()
        : snapshots.stream().map(snapshot -> snapshot.name().toString()).toList();
  }

  /** Removes every volume that has this origin's tag, whatever it is called by now. */
  public List<String> removeAll() throws IOException {
    List<String> removed = new ArrayList<>();
    while (true) {
      try {
        Inventory inventory = Lvm.glance();
        Optional<LogicalVolume> origin = inventory.withUuid(originUuid);
        List<LogicalVolume> snapshots = inventory.snapshotsOf(originUuid);
        if (origin.isEmpty() && snapshots.isEmpty() && inventory.problem() != null) {
          throw new IOException(inventory.problem());
        }
        // An LVM command that was killed may have left the origin suspended, and its users waiting.
        if (origin.isPresent() && isSuspended(origin.get().name())) {
          lvm.refresh(origin.get());
        }
        for (LogicalVolume snapshot : snapshots) {
          remove(snapshot, origin.filter(LogicalVolume::lacksADisk).isPresent());
          removed.add(snapshot.name().toString());
        }
        if (origin.flatMap(it -> BlockDevice.mapped(it.innerName())).isPresent()) {
          dropStrayDevice().filter(unused -> removed.isEmpty()).ifPresent(removed::add);
        }
        return removed;
      } catch (IOException e) {
        failed(e);
      }
    }
  }

  private void remove(LogicalVolume snapshot, boolean originLacksADisk) throws IOException {
    if (!snapshot.isThin() && (snapshot.lacksADisk() || originLacksADisk)) {
      lvm.removeWithoutReload(snapshot.name());
      return;
    }
    try {
      lvm.remove(snapshot.name());
    } catch (IOException e) {
      if (snapshot.groupLacksADisk()) {
        throw new IOException(
            "volume group "
                + snapshot.name().group()
                + " is missing a disk, which pvs shows; bring it back or replace it first",
            e);
      }
      throw e;
    }
  }

  /** Such a device slows nothing and blocks no boot, so a failure is only reported. */
  private Optional<String> dropStrayDevice() throws IOException {
    LogicalVolume origin = Lvm.glance().withUuid(originUuid).orElse(null);
    if (origin == null || origin.strayDevice().isEmpty()) {
      return Optional.empty();
    }
    try {
      lvm.refresh(origin);
    } catch (IOException e) {
      log.accept(
          "the unneeded device "
              + origin.innerName()
              + " stays until lvchange --refresh "
              + origin.name()
              + " succeeds ("
              + e.getMessage()
              + ")");
    }
    return origin.strayDevice().isEmpty() ? Optional.of(origin.innerName()) : Optional.empty();
  }

  private void failed(IOException failure) throws IOException {
    if (++failures >= FEWEST_ATTEMPTS && System.nanoTime() - start > PERSISTENCE.toNanos()) {
      throw failure;
    }
    if (failures == 1) {
      log.accept("cannot remove the snapshot yet, trying again: " + failure.getMessage());
    }
    LockSupport.parkNanos(PAUSE.toNanos());
  }

  private static boolean isSuspended(VolumeName volume) {
    return volume.device().filter(BlockDevice::isSuspended).isPresent();
  }
}
