package pfsck.scrub.source;

import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.DoubleSupplier;
import pfsck.base.lvm.LogicalVolume;
import pfsck.base.lvm.Lvm;
import pfsck.base.lvm.Snapshot;
import pfsck.base.lvm.SnapshotPlan;
import pfsck.base.lvm.Usage;
import pfsck.base.text.Size;
import pfsck.scrub.volume.ScrubLog;
import pfsck.scrub.volume.ScrubSettings;

/** An ordinary snapshot's own store, grown as it fills. An overflow harms only the scrub. */
public final class GrowingSpace implements SnapshotSpace {
  private static final long RETRY = Duration.ofSeconds(10).toNanos();

  private final LogicalVolume origin;
  private final Sizing sizing;
  private final DoubleSupplier progress;
  private final ScrubLog log;
  private final Trend trend = new Trend();
  private long size;
  private long used;
  private long free;
  private long freeSeenAt = System.nanoTime();
  private boolean growthFailed;
  private boolean warned;

  public GrowingSpace(
      LogicalVolume origin, ScrubSettings settings, DoubleSupplier progress, ScrubLog log)
      throws IOException {
    this.origin = origin;
    this.sizing = Sizing.of(origin, settings);
    this.progress = progress;
    this.log = log;
    this.size = sizing.initial();
    this.free = origin.groupFree() - size;
  }

  @Override
  public long initialSize() {
    return sizing.initial();
  }

  @Override
  public void tend(Snapshot snapshot, Duration reaction, BooleanSupplier unwanted)
      throws IOException {
    confirm(snapshot);
    long coming = trend.expect(System.nanoTime(), used, reaction);
    if (sizing.next(size, used, coming, sizing.full()) == size) {
      return;
    }
    try {
      grow(snapshot, coming, unwanted);
    } catch (IOException e) {
      // The check may still end before the snapshot fills.
      growthFailed = true;
      freeSeenAt = System.nanoTime();
      if (!warned && !unwanted.getAsBoolean()) {
        log.warning("cannot grow the snapshot " + snapshot.plan().name() + ": " + e.getMessage());
        warned = true;
      }
    }
  }

  private void grow(Snapshot snapshot, long coming, BooleanSupplier unwanted) throws IOException {
    if (System.nanoTime() - freeSeenAt > RETRY) {
      free =
          Lvm.inventory(unwanted).withUuid(origin.uuid()).map(LogicalVolume::groupFree).orElse(0L);
      freeSeenAt = System.nanoTime();
      growthFailed = false;
    }
    long next = sizing.next(size, used, coming, free);
    if (next > size && !growthFailed) {
      snapshot.grow(next, unwanted);
      free -= next - size;
      size = next;
      log.info("grew the snapshot " + snapshot.plan().name() + " to " + Size.format(size));
    }
  }

  @Override
  public void confirm(Snapshot snapshot) throws IOException {
    Optional<Usage> usage = snapshot.usage();
    if (usage.isEmpty()) {
      throw new IOException(loss(snapshot));
    }
    used = usage.get().used();
    // The admin, or dmeventd, may have grown it too.
    size = Math.max(size, usage.get().total());
  }

  /** The kernel does not say why it gave a snapshot up, but a full-sized one cannot overflow. */
  private String loss(Snapshot snapshot) {
    if (snapshot.lacksADisk()) {
      return "a disk of volume group "
          + origin.name().group()
          + " failed during the scrub, and the snapshot with it; pvs shows which disk";
    }
    if (size >= sizing.full()) {
      return "the snapshot became invalid, though it had room; look for I/O errors in the kernel"
          + " log";
    }
    used = size;
    long next = sizing.suggestion(size, progress.getAsDouble());
    String typed = Sizing.argument(next);
    return "the snapshot overflowed at "
        + Size.format(size)
        + "; scrub when less is being written, or try --snapshot-size "
        + typed
        + (next > sizing.ceiling() ? " --max-snapshot-size " + typed : "")
        + (next > size + free
            ? " after adding " + Size.format(next - size - free) + " to the volume group"
            : "");
  }

  @Override
  public SnapshotUse use(SnapshotPlan plan, boolean left) {
    return new SnapshotUse(
        plan.name().toString(), false, size, used, Math.max(size, sizing.limit(size, free)), left);
  }
}
