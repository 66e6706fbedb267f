package pfsck.scrub.run;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import pfsck.base.cancel.Cancellation;
import pfsck.base.cancel.CancelledException;
import pfsck.base.host.BlockDevice;
import pfsck.base.lvm.Inventory;
import pfsck.base.lvm.LogicalVolume;
import pfsck.base.lvm.Lvm;
import pfsck.base.lvm.Snapshot;
import pfsck.base.lvm.SnapshotPlan;
import pfsck.base.scheduler.Schedule;
import pfsck.base.text.Size;
import pfsck.check.report.Report;
import pfsck.scrub.run.Outcome.BootCheck;
import pfsck.scrub.run.Outcome.Kind;
import pfsck.scrub.source.GrowingSpace;
import pfsck.scrub.source.PoolSpace;
import pfsck.scrub.source.Reaper;
import pfsck.scrub.source.SnapshotSpace;
import pfsck.scrub.volume.ScrubLog;
import pfsck.scrub.volume.ScrubSettings;
import pfsck.scrub.volume.Volume;

/** The scrub of one volume: plan, snapshot, check, remove, and act on the verdict. */
final class VolumeScrub {
  private final Volume volume;
  private final ScrubSettings settings;
  private final Cancellation signals;
  private final ScrubLog log;
  private final WatchedCheck check;
  private final SnapshotSpace room;
  private final SnapshotPlan plan;

  /** Plans the scrub, and changes nothing. Throws if it must be refused. */
  VolumeScrub(
      Volume volume,
      LogicalVolume origin,
      Inventory inventory,
      ScrubSettings settings,
      Schedule schedule,
      Cancellation signals,
      ScrubLog log)
      throws IOException {
    this.volume = volume;
    this.settings = settings;
    this.signals = signals;
    this.log = log;
    this.check = new WatchedCheck(settings, schedule, signals, log);
    this.room =
        origin.isThin()
            ? new PoolSpace(origin, settings)
            : new GrowingSpace(origin, settings, check::progress, log);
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
