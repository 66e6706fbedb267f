package pfsck.base.lvm;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import pfsck.base.host.MapperStatus;

/** A read-only snapshot, from before lvcreate until after lvremove. Not thread-safe. */
public final class Snapshot {
  private static final int SECTOR = 512;

  private final Lvm lvm;
  private final SnapshotPlan plan;
  private final Consumer<String> log;
  private boolean taken;
  private volatile boolean lost;

  public Snapshot(Lvm lvm, SnapshotPlan plan, Consumer<String> log) {
    this.lvm = lvm;
    this.plan = plan;
    this.log = log;
  }

  public void take(BooleanSupplier unwanted) throws IOException {
    lvm.create(plan, unwanted);
    taken = true;
  }

  public SnapshotPlan plan() {
    return plan;
  }

  public Path device() {
    return plan.name().path();
  }

  /**
   * How many bytes are in use, or empty if the snapshot is no longer valid. One that has been
   * invalid never becomes valid again, so a valid answer vouches for every read before it.
   */
  public Optional<Usage> usage() throws IOException {
    Optional<Usage> usage = usage(MapperStatus.of(plan.name().mapperName()), plan.isThin());
    if (usage.isEmpty()) {
      lost = true;
    }
    return usage;
  }

  static Optional<Usage> usage(MapperStatus mapped, boolean thin) {
    String first = mapped.status().split(" ", -1)[0];
    // Anything but numbers is a failure: "Invalid", "Overflow", "Fail", "Error".
    if (thin) {
      return mapped.target().equals("thin") && first.matches("\\d+")
          ? Optional.of(new Usage(0, 0))
          : Optional.empty();
    }
    return mapped.target().equals("snapshot") && first.matches("\\d+/\\d+")
        ? Optional.of(Usage.parse(first, SECTOR))
        : Optional.empty();
  }

  /** The device that keeps the origin's old blocks, unless the snapshot is thin. */
  public Path store() {
    return Path.of(device() + "-cow");
  }

  /** Whether LVM finds that a disk of the snapshot or its origin is missing or has failed. */
  public boolean lacksADisk() {
    try {
      return Lvm.glance().named(plan.name()).filter(LogicalVolume::lacksADisk).isPresent();
    } catch (IOException e) {
      return false; // The removal will report that.
    }
  }

  public void grow(long size, BooleanSupplier unwanted) throws IOException {
    lvm.extend(plan.name(), size, unwanted);
  }

  /** Removes whatever {@link #take} left, even if it failed. Throws if something is still there. */
  public void remove() throws IOException {
    Removal removal = new Removal(lvm, plan.origin().uuid(), log);
    // A snapshot that is no longer valid may have lost its disk, which takes another way.
    if (taken && !lost) {
      removal.remove(plan.name());
    } else {
      removal.removeAll();
    }
  }
}
