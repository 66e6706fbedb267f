package pfsck.scrub.run;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import pfsck.base.cancel.Cancellation;
import pfsck.base.host.BlockDevice;
import pfsck.base.host.LockFile;
import pfsck.base.host.ThisProcess;
import pfsck.base.host.UnitPriority;
import pfsck.base.scheduler.Schedule;
import pfsck.scrub.run.Outcome.Kind;
import pfsck.scrub.source.Snapshots;
import pfsck.scrub.volume.ForeignUse;
import pfsck.scrub.volume.Method;
import pfsck.scrub.volume.ScrubLog;
import pfsck.scrub.volume.ScrubSettings;
import pfsck.scrub.volume.Targets;
import pfsck.scrub.volume.Volume;
import pfsck.scrub.volume.VolumeLock;
import pfsck.scrub.volume.Volumes;

/**
 * Scrubs volumes one at a time. Each gets exactly one {@link Outcome}, and one's failure does not
 * stop the next. Use it from one thread, of normal priority.
 */
public final class Scrubber {
  private final Function<Volume, ScrubSettings> settings;
  private final Function<ScrubSettings, Schedule> schedules;
  private final ScrubListener listener;
  private final ScrubLog log;
  private final Cancellation signals;
  private final boolean dryRun;
  private final Snapshots snapshots;

  /** {@code schedules} is called before each scrub, and loads whatever native code it needs. */
  public Scrubber(
      Function<Volume, ScrubSettings> settings,
      Function<ScrubSettings, Schedule> schedules,
      ScrubListener listener,
      ScrubLog log,
      Cancellation signals,
      boolean dryRun) {
    this.settings = settings;
    this.schedules = schedules;
    this.listener = listener;
    this.log = log;
    this.signals = signals;
    this.dryRun = dryRun;
    this.snapshots = new Snapshots(log, signals);
  }

  /** Scrubs what was named, once however often it was named. */
  public void scrub(List<String> targets) throws IOException {
    requireRoot();
    Set<String> seen = new HashSet<>();
    for (String target : targets) {
      signals.check();
      Volume volume;
      try {
        volume = Targets.resolve(target, snapshots::inventory);
      } catch (IOException e) {
        String why = String.valueOf(e.getMessage());
        listener.finished(
            Outcome.without(Volume.withoutDevice(target, null, why), Kind.BAD_TARGET, why));
        continue;
      }
      if (seen.add(volume.name())) {
        scrub(volume, settings.apply(volume));
      }
    }
  }

  /** Scrubs every mounted ext file system and, if asked, the unmounted ones. */
  public void scrubAll(boolean unmountedToo) throws IOException {
    requireRoot();
    List<Volume> volumes = new ArrayList<>(Volumes.mounted());
    if (unmountedToo) {
      volumes.addAll(Volumes.unmounted(snapshots.inventory()));
    }
    for (Volume found : volumes) {
      signals.check();
      Volume volume = Volumes.current(found);
      ScrubSettings chosen = settings.apply(volume);
      if (chosen.excluded()) {
        listener.finished(Outcome.without(volume, Kind.EXCLUDED, "excluded by the configuration"));
      } else {
        scrub(volume, chosen);
      }
    }
  }

  private void scrub(Volume volume, ScrubSettings chosen) {
    try {
      String obstacle = volume.uncovered();
      if (obstacle == null && chosen.method() == Method.SNAPSHOT) {
        obstacle = volume.noSnapshot();
      }
      obstacle = obstacle != null ? obstacle : ForeignUse.obstacle(volume, signals);
      if (obstacle != null) {
        listener.finished(Outcome.without(volume, Kind.NOT_COVERED, obstacle));
      } else if (dryRun) {
        listener.finished(volumeScrub(volume, chosen).planned(snapshots));
      } else {
        scrubLocked(volume, chosen);
      }
    } catch (VolumeLock.HeldException e) {
      listener.finished(
          Outcome.without(
              volume, e.byScrub ? Kind.BUSY : Kind.SCRUBBED, String.valueOf(e.getMessage())));
    } catch (Snapshots.UnsafeException e) {
      listener.finished(Outcome.without(volume, Kind.NOT_COVERED, String.valueOf(e.getMessage())));
    } catch (IOException | RuntimeException e) {
      listener.finished(failure(volume, e));
    }
  }

  private Outcome failure(Volume volume, Exception cause) {
    if (signals.isCancelled()) {
      return Outcome.without(volume, Kind.CANCELLED, "cancelled");
    }
    return Outcome.without(
        volume,
        dryRun ? Kind.WOULD_FAIL : Kind.SCRUBBED,
        cause instanceof IOException
            ? String.valueOf(cause.getMessage())
            : "internal error, please report it: " + cause);
  }

  @SuppressWarnings("try")
  private void scrubLocked(Volume volume, ScrubSettings chosen)
      throws IOException, VolumeLock.HeldException {
    BlockDevice device = Objects.requireNonNull(volume.device());
    // A stopped scrub could neither watch its snapshot nor keep up with the journal.
    ThisProcess.refuseSuspension();
    String key = volume.lockKey();
    try (UnitPriority unused = UnitPriority.urgent();
        LockFile lock =
            VolumeLock.acquire(VolumeLock.DIRECTORY, key, VolumeLock.Purpose.SCRUB, signals)) {
      if (volume.logical() != null && chosen.method() != Method.JOURNAL) {
        snapshots.prepare(device, lock);
      }
      listener.finished(volumeScrub(volume, chosen).run(snapshots, listener));
    } finally {
      snapshots.forget();
    }
  }

  private VolumeScrub volumeScrub(Volume volume, ScrubSettings chosen) {
    return new VolumeScrub(volume, chosen, schedules.apply(chosen), signals, log);
  }

  private static void requireRoot() throws IOException {
    ThisProcess.requireRoot("scrub", "read the device of a mounted file system");
  }
}
