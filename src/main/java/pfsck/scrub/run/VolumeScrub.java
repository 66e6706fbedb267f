package pfsck.scrub.run;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import pfsck.base.cancel.Cancellation;
import pfsck.base.cancel.CancelledException;
import pfsck.base.host.BlockDevice;
import pfsck.base.scheduler.Schedule;
import pfsck.check.report.Report;
import pfsck.scrub.run.Outcome.BootCheck;
import pfsck.scrub.run.Outcome.Kind;
import pfsck.scrub.source.Inspection;
import pfsck.scrub.source.SnapshotSource;
import pfsck.scrub.source.Snapshots;
import pfsck.scrub.volume.ScrubLog;
import pfsck.scrub.volume.ScrubSettings;
import pfsck.scrub.volume.Volume;

/** The scrub of one volume: plan a view, check it, remove it, and act on the verdict. */
final class VolumeScrub {
  private final Volume volume;
  private final BlockDevice device;
  private final ScrubSettings settings;
  private final Snapshots snapshots;
  private final Cancellation signals;
  private final ScrubLog log;
  private final Inspection inspection;

  VolumeScrub(
      Volume volume,
      ScrubSettings settings,
      Schedule schedule,
      Snapshots snapshots,
      Cancellation signals,
      ScrubLog log) {
    this.volume = volume;
    this.device = Objects.requireNonNull(volume.device());
    this.settings = settings;
    this.snapshots = snapshots;
    this.signals = signals;
    this.log = log;
    this.inspection = new Inspection(settings, schedule);
  }

  /** Changes nothing. Throws if the scrub would be refused. */
  Outcome planned() throws IOException {
    SnapshotSource source = snapshots.plan(device, settings, inspection);
    return Outcome.without(volume, Kind.PLANNED, "would scrub " + source.describe(), source.use());
  }

  /** Throws if the scrub is refused before it has changed anything. */
  Outcome run(ScrubListener listener) throws IOException {
    SnapshotSource source = snapshots.plan(device, settings, inspection);
    Instant started = Instant.now();
    long start = System.nanoTime();
    log.info("scrubbing " + volume.label() + " " + source.describe());
    listener.started(volume, inspection::progress);

    Kind kind = Kind.SCRUBBED;
    Report report;
    List<String> notes = new ArrayList<>();
    try {
      report = new WatchedCheck(settings.maxDuration(), signals, log).run(source, inspection);
    } catch (CancelledException e) {
      kind = Kind.CANCELLED;
      report = Report.notChecked("cancelled");
    } catch (IOException e) {
      report = Report.notChecked(String.valueOf(e.getMessage()));
    } finally {
      notes.addAll(source.close());
    }

    Aftercare aftercare = new Aftercare(volume, device, signals);
    // Trimming would make a snapshot that is still there copy all that is trimmed.
    BootCheck bootCheck = aftercare.apply(report, settings.trim() && !source.use().left());
    notes.addAll(aftercare.notes());
    Duration elapsed = Duration.ofNanos(System.nanoTime() - start);
    return new Outcome(
        volume, kind, report, started, elapsed, source.use(), bootCheck, List.copyOf(notes));
  }
}
