package pfsck.scrub;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import pfsck.cancel.Cancellation;
import pfsck.cancel.CancelledException;
import pfsck.check.Report;
import pfsck.host.BlockDevice;
import pfsck.lvm.Inventory;
import pfsck.lvm.LogicalVolume;
import pfsck.lvm.Lvm;
import pfsck.lvm.Snapshot;
import pfsck.lvm.SnapshotPlan;
import pfsck.scheduler.Schedule;
import pfsck.scrub.Outcome.BootCheck;
import pfsck.scrub.Outcome.Kind;
import pfsck.size.Size;

/** The scrub of one volume: plan, snapshot, check, remove, and act on the verdict. */
final class VolumeScrub {
  private final Volume volume;
  private final ScrubSettings settings;
  private final Cancellation signals;
  private final Log log;
  private final WatchedCheck check;
  private final Room room;
  private final SnapshotPlan plan;

  /** Plans the scrub, and changes nothing. Throws if it must be refused. */
  VolumeScrub(
      Volume volume,
      LogicalVolume origin,
      Inventory inventory,
      ScrubSettings settings,
      Schedule schedule,
      Cancellation signals,
      Log log)
      throws IOException {
    this.volume = volume;
    this.settings = settings;
    this.signals = signals;
    this.log = log;
    this.check = new WatchedCheck(settings, schedule, signals, log);
    this.room =
        origin.isThin()
            ? new PoolRoom(origin, settings)
            : new GrowingRoom(origin, settings, check::progress, log);
    this.plan = SnapshotPlan.of(origin, room.initialSize(), inventory);
  }

  Outcome planned() {
    return Outcome.without(
        volume, Kind.PLANNED, "would scrub through " + describe(), room.use(plan, false));
  }

  Outcome run(Lvm lvm, BlockDevice origin, ScrubListener listener) {
    Instant started = Instant.now();
    long start = System.nanoTime();
    log.info("scrubbing " + volume.label() + " through " + describe());
    listener.started(volume, check::progress);

    Kind kind = Kind.SCRUBBED;
    Report report;
    List<String> notes = new ArrayList<>();
    boolean left;
    Snapshot snapshot = new Snapshot(lvm, plan, log::warning);
    try {
      report = check.run(snapshot, room);
    } catch (CancelledException e) {
      kind = Kind.CANCELLED;
      report = Report.notChecked("cancelled");
    } catch (IOException e) {
      report = Report.notChecked(String.valueOf(e.getMessage()));
    } finally {
      left = !removed(snapshot, notes);
    }

    Aftercare aftercare = new Aftercare(volume, origin, signals);
    // Trimming would make a snapshot that is still there copy all that is trimmed.
    BootCheck bootCheck = aftercare.apply(report, settings.trim() && !left);
    notes.addAll(aftercare.notes());
    Duration elapsed = Duration.ofNanos(System.nanoTime() - start);
    return new Outcome(
        volume,
        kind,
        report,
        started,
        elapsed,
        room.use(plan, left),
        bootCheck,
        List.copyOf(notes));
  }

  /** A snapshot that stays does not undo the verdict, but must not go unnoticed. */
  private boolean removed(Snapshot snapshot, List<String> notes) {
    try {
      snapshot.remove();
      return true;
    } catch (IOException e) {
      log.error(Reaper.leftBehind(plan.name().toString(), String.valueOf(e.getMessage())));
      notes.add("The snapshot " + plan.name() + " is still there: run pfsck reap.");
      return false;
    }
  }

  private String describe() {
    if (plan.isThin()) {
      return "the thin snapshot " + plan.name();
    }
    long limit = room.use(plan, false).limit();
    return "the snapshot "
        + plan.name()
        + " of "
        + Size.format(plan.size())
        + (limit > plan.size() ? ", which may grow to " + Size.format(limit) : "");
  }
}
