package pfsck.scrub;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.function.DoubleSupplier;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.host.UnitPriority;
import pfsck.base.scheduler.Schedule;
import pfsck.scrub.config.Config;
import pfsck.scrub.config.Key;
import pfsck.scrub.history.History;
import pfsck.scrub.notify.Outbox;
import pfsck.scrub.run.Outcome;
import pfsck.scrub.run.ScrubListener;
import pfsck.scrub.run.Scrubber;
import pfsck.scrub.status.KnownVolume;
import pfsck.scrub.volume.ScrubLog;
import pfsck.scrub.volume.ScrubSettings;
import pfsck.scrub.volume.Volume;

/** The whole job of {@code pfsck scrub}: scrubs as configured, records, notifies and reports. */
public final class HostScrub {
  private static final Path LOGS = Path.of("/var/log");

  /**
   * What the host has configured, and where it keeps things.
   *
   * @param outbox where to leave notifications, or null to send them at once
   * @param reportIsLogged the report goes to the system's log or to cron, and so to a disk
   */
  public record Host(
      Config config,
      History history,
      Path stateDirectory,
      Path runDirectory,
      @Nullable Outbox outbox,
      boolean reportIsLogged) {

    /** The state directory is made only with the first record, so this may be above it. */
    Path existingStateDirectory() {
      Path directory = stateDirectory.toAbsolutePath();
      while (!Files.exists(directory) && directory.getParent() != null) {
        directory = directory.getParent();
      }
      return directory;
    }
  }

  private HostScrub() {}

  /** Gives {@code report} the outcome of each volume as it comes. */
  public static void run(
      ScrubRequest request,
      Host host,
      Function<ScrubSettings, Schedule> schedules,
      ScrubListener report,
      ScrubLog log,
      Cancellation signals)
      throws IOException {
    String obstacle = UnitPriority.obstacle();
    if (obstacle != null) {
      log.warning(obstacle);
    }
    // The JVM opens a jar when it first looks in it, and keeps it open. An upgrade may replace or
    // remove the jars in mid-scrub, so look in all of them now.
    Collections.list(ClassLoader.getSystemResources("META-INF/MANIFEST.MF")).clear();

    Config config = host.config();
    Scrubber scrubber =
        new Scrubber(
            volume ->
                request.over(
                    config.forVolume(KnownVolume.of(volume).names()),
                    host.existingStateDirectory()),
            schedules,
            request.dryRun() ? report : recorded(host, report, log),
            log,
            signals,
            request.dryRun());
    if (request.targets().isEmpty()) {
      scrubber.scrubAll(request.unmounted() || config.is(Key.INCLUDE_UNMOUNTED));
    } else {
      scrubber.scrub(request.targets());
    }
  }

  private static ScrubListener recorded(Host host, ScrubListener report, ScrubLog log) {
    Path store = host.existingStateDirectory();
    // The record comes before the report, which a full pipe could hold up.
    List<ScrubListener> listeners =
        List.of(
            new NameGuard(new ScrubRecorder(host, log), store),
            new ProgressPublisher(host.runDirectory(), log),
            host.reportIsLogged() ? new NameGuard(report, LOGS) : report);
    return new ScrubListener() {
      @Override
      public void started(Volume volume, DoubleSupplier progress) {
        listeners.forEach(listener -> listener.started(volume, progress));
      }

      @Override
      public void finished(Outcome outcome) {
        listeners.forEach(listener -> listener.finished(outcome));
      }
    };
  }
}
