package pfsck.scrub.run;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.cancel.CancelledException;
import pfsck.base.host.BlockDevice;
import pfsck.base.scheduler.Schedule;
import pfsck.check.report.Report;
import pfsck.scrub.live.JournalSource;
import pfsck.scrub.run.Outcome.BootCheck;
import pfsck.scrub.run.Outcome.Kind;
import pfsck.scrub.source.Inspection;
import pfsck.scrub.source.SnapshotSource;
import pfsck.scrub.source.Snapshots;
import pfsck.scrub.source.ViewSource;
import pfsck.scrub.volume.Method;
import pfsck.scrub.volume.ScrubLog;
import pfsck.scrub.volume.ScrubSettings;
import pfsck.scrub.volume.Volume;

/** The scrub of one volume: choose a view, check it, remove it, and act on the verdict. */
final class VolumeScrub {
  private final Volume volume;
  private final BlockDevice device;
  private final ScrubSettings settings;
  private final Schedule schedule;
  private final Cancellation signals;
  private final ScrubLog log;
  private final List<String> notes = new ArrayList<>();

  /** That of the latest view. Other threads ask it for the progress. */
  private volatile Inspection inspection;

  private @Nullable SnapshotSource snapshot;
  private @Nullable JournalSource journal;

  /** Why the journal is followed, where the admin may have expected a snapshot. */
  private @Nullable String noSnapshot;

  VolumeScrub(
      Volume volume,
      ScrubSettings settings,
      Schedule schedule,
      Cancellation signals,
      ScrubLog log) {
    this.volume = volume;
    this.device = Objects.requireNonNull(volume.device());
    this.settings = settings;
    this.schedule = schedule;
    this.signals = signals;
    this.log = log;
    this.inspection = new Inspection(settings, schedule);
  }

  /** Changes nothing. Throws if the scrub would be refused. */
  Outcome planned(Snapshots snapshots) throws IOException {
    String how = describe(choose(snapshots));
    return Outcome.without(volume, Kind.PLANNED, "would scrub " + how, view());
  }

  /** Throws if the scrub is refused before it has changed anything. */
  Outcome run(Snapshots snapshots, ScrubListener listener) throws IOException {
    ViewSource source = choose(snapshots);
    Instant started = Instant.now();
    long start = System.nanoTime();
    log.info("scrubbing " + volume.label() + " " + describe(source));
    listener.started(volume, () -> inspection.progress());

    Kind kind = Kind.SCRUBBED;
    Report report;
    try {
      report = checkOrFallBack(source);
    } catch (CancelledException e) {
      kind = Kind.CANCELLED;
      report = Report.notChecked("cancelled");
    } catch (IOException e) {
      report = Report.notChecked(String.valueOf(e.getMessage()));
    }

    Outcome.View view = view();
    Aftercare aftercare = new Aftercare(volume, device, signals);
    // Trimming would make a snapshot that is still there copy all that is trimmed.
    BootCheck bootCheck = aftercare.apply(report, settings.trim() && !view.snapshotLeft());
    notes.addAll(aftercare.notes());
    Duration elapsed = Duration.ofNanos(System.nanoTime() - start);
    return new Outcome(volume, kind, report, started, elapsed, view, bootCheck, List.copyOf(notes));
  }

  private ViewSource choose(Snapshots snapshots) throws IOException {
    if (settings.method() == Method.JOURNAL) {
      return follow();
    }
    if (volume.noSnapshot() != null) {
      noSnapshot = volume.logical() != null ? volume.noSnapshot() : null;
      return follow();
    }
    try {
      snapshot = snapshots.plan(device, settings, inspection);
      return snapshot;
    } catch (IOException e) {
      if (settings.method() == Method.SNAPSHOT || signals.isCancelled()) {
        throw e;
      }
      noSnapshot = e.getMessage();
      return follow();
    }
  }

  private JournalSource follow() {
    inspection = new Inspection(settings, schedule);
    journal = new JournalSource(volume, settings, inspection, log);
    return journal;
  }

  private String describe(ViewSource source) {
    return source.describe() + (noSnapshot == null ? "" : " (" + noSnapshot + ")");
  }

  /** Both methods share the time limit. */
  private Report checkOrFallBack(ViewSource first) throws IOException {
    WatchedCheck watched = new WatchedCheck(settings.maxDuration(), signals, log);
    try {
      return check(watched, first);
    } catch (IOException e) {
      if (journal != null || settings.method() != Method.AUTO || watched.isUnwanted()) {
        throw e;
      }
      notes.add("The scrub went on without its snapshot: " + e.getMessage() + ".");
    }
    JournalSource second = follow();
    log.info("lost the snapshot, so now scrubbing " + volume.label() + " " + second.describe());
    return check(watched, second);
  }

  private Report check(WatchedCheck watched, ViewSource source) throws IOException {
    try {
      return watched.run(source, inspection);
    } finally {
      notes.addAll(source.close());
    }
  }

  private Outcome.View view() {
    return new Outcome.View(
        snapshot == null ? null : snapshot.use(), journal == null ? null : journal.use());
  }
}
