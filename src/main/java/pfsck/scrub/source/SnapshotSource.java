package pfsck.scrub.source;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import pfsck.base.io.Device;
import pfsck.base.lvm.Inventory;
import pfsck.base.lvm.LogicalVolume;
import pfsck.base.lvm.Lvm;
import pfsck.base.lvm.Snapshot;
import pfsck.base.lvm.SnapshotPlan;
import pfsck.base.lvm.Usage;
import pfsck.base.text.Size;
import pfsck.check.report.Report;
import pfsck.ext4.problem.Risk;
import pfsck.scrub.volume.ScrubLog;
import pfsck.scrub.volume.ScrubSettings;

/** A view through an LVM snapshot, whose space is tended while the check runs. */
public final class SnapshotSource implements ViewSource {
  private static final Duration LEAST_REACTION = Duration.ofSeconds(2);
  private static final int STORE_READ = 1 << 20;

  private final Inspection inspection;
  private final ScrubLog log;
  private final SnapshotSpace space;
  private final SnapshotPlan plan;

  /** Null in a dry run. */
  private final @Nullable Snapshot snapshot;

  private Duration reaction = LEAST_REACTION;
  private boolean left;

  /** Plans the snapshot, and throws if it must be refused. A dry run has no {@code lvm}. */
  SnapshotSource(
      LogicalVolume origin,
      Inventory inventory,
      @Nullable Lvm lvm,
      ScrubSettings settings,
      Inspection inspection,
      ScrubLog log)
      throws IOException {
    this.inspection = inspection;
    this.log = log;
    this.space =
        origin.isThin()
            ? new PoolSpace(origin, settings)
            : new GrowingSpace(origin, settings, inspection::progress, log);
    this.plan = SnapshotPlan.of(origin, space.initialSize(), inventory);
    this.snapshot = lvm == null ? null : new Snapshot(lvm, plan, log::warning);
  }

  /** The snapshot as it is planned, or as it was at its end. */
  public SnapshotUse use() {
    return space.use(plan, left);
  }

  @Override
  public String describe() {
    if (plan.isThin()) {
      return "through the thin snapshot " + plan.name();
    }
    long limit = use().limit();
    return "through the snapshot "
        + plan.name()
        + " of "
        + Size.format(plan.size())
        + (limit > plan.size() ? ", which may grow to " + Size.format(limit) : "");
  }

  @Override
  public void open(BooleanSupplier unwanted) throws IOException {
    long start = System.nanoTime();
    try {
      snapshot().take(unwanted);
    } catch (IOException e) {
      throw new IOException("cannot take a snapshot: " + e.getMessage(), e);
    }
    reaction = LEAST_REACTION.plusNanos(2 * (System.nanoTime() - start));
  }

  @Override
  public Report check() throws IOException {
    try (Device device = inspection.open(snapshot().device())) {
      Report report = inspection.check(device);
      boolean unreadable =
          report.counts().keySet().stream().anyMatch(it -> it.text().risk() == Risk.HARDWARE);
      if ((unreadable || report.reason() != null) && !plan.isThin()) {
        requireReadableStore();
      }
      return report;
    }
  }

  /**
   * A failed read of the store leaves the snapshot valid, and would pass for an unreadable block of
   * the volume, whose own disks may be fine.
   */
  private void requireReadableStore() throws IOException {
    long used = snapshot().usage().map(Usage::used).orElse(0L);
    ByteBuffer buffer = ByteBuffer.allocateDirect(STORE_READ);
    try (Device store = inspection.open(snapshot().store())) {
      for (long offset = 0; offset < used; offset += STORE_READ) {
        store.read(offset, buffer.clear().limit((int) Math.min(STORE_READ, used - offset)));
      }
    } catch (IOException e) {
      throw new IOException(
          "the disk that holds the snapshot failed during the scrub; see pvs and the kernel log",
          e);
    }
  }

  @Override
  public void watch(BooleanSupplier unwanted) throws IOException {
    space.tend(snapshot(), reaction, unwanted);
  }

  @Override
  public void confirm() throws IOException {
    space.confirm(snapshot());
  }

  /** A snapshot that stays does not undo the verdict, but must not go unnoticed. */
  @Override
  public List<String> close() {
    try {
      snapshot().remove();
      return List.of();
    } catch (IOException e) {
      left = true;
      log.error(Reaper.leftBehind(plan.name().toString(), String.valueOf(e.getMessage())));
      return List.of("The snapshot " + plan.name() + " is still there: run pfsck reap.");
    }
  }

  private Snapshot snapshot() {
    return Objects.requireNonNull(snapshot);
  }
}
