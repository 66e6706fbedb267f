package pfsck.scrub.run;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.cancel.CancelledException;
import pfsck.base.host.BlockDevice;
import pfsck.base.host.LockFile;
import pfsck.base.host.MapperStatus;
import pfsck.base.host.Mount;
import pfsck.base.host.ThisProcess;
import pfsck.base.host.UnitPriority;
import pfsck.base.lvm.Inventory;
import pfsck.base.lvm.LogicalVolume;
import pfsck.base.lvm.Lvm;
import pfsck.base.lvm.VolumeName;
import pfsck.base.scheduler.Schedule;
import pfsck.scrub.run.Outcome.Kind;
import pfsck.scrub.source.Reaper;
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
  private static final Inventory NO_VOLUMES = new Inventory(List.of(), null);

  /** Longer than udev keeps a device open to probe it. */
  private static final Duration PROBE = Duration.ofSeconds(10);

  private static final Duration PAUSE = Duration.ofMillis(100);

  private final Function<Volume, ScrubSettings> settings;
  private final Function<ScrubSettings, Schedule> schedules;
  private final ScrubListener listener;
  private final ScrubLog log;
  private final Cancellation signals;
  private final boolean dryRun;

  /** Null once a scrub has taken time, in which anything may have changed. */
  private @Nullable Inventory recent;

  private boolean reaped;

  /** {@code schedules} is called before each snapshot, and loads whatever native code it needs. */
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
  }

  public static void requireRoot(String command) throws IOException {
    if (!ThisProcess.isRoot()) {
      throw new IOException(command + " needs root, to work with LVM snapshots; run it with sudo");
    }
  }

  /** Scrubs what was named, once however often it was named. */
  public void scrub(List<String> targets) throws IOException {
    requireRoot("scrub");
    Set<String> seen = new HashSet<>();
    for (String target : targets) {
      signals.check();
      Volume volume;
      try {
        volume = Targets.resolve(target, this::inventory);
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
    requireRoot("scrub");
    List<Volume> volumes = new ArrayList<>(Volumes.mounted());
    if (unmountedToo) {
      volumes.addAll(Volumes.unmounted(inventory()));
    }
    for (Volume found : volumes) {
      signals.check();
      Volume volume = current(found);
      ScrubSettings chosen = settings.apply(volume);
      if (chosen.excluded()) {
        listener.finished(Outcome.without(volume, Kind.EXCLUDED, "excluded by the configuration"));
      } else {
        scrub(volume, chosen);
      }
    }
  }

  /** Hours may have passed since the volume was found, and its device number may be another's. */
  private static Volume current(Volume found) throws IOException {
    VolumeName name = found.logical();
    if (name == null || found.uncovered() != null) {
      return found;
    }
    List<Mount> mounts = Mount.all();
    return name.device()
        .map(device -> Volumes.describe(device, mounts))
        .orElseGet(() -> Volume.withoutDevice(found.name(), name, Volumes.INACTIVE));
  }

  private void scrub(Volume volume, ScrubSettings chosen) {
    try {
      String obstacle = volume.uncovered() != null ? volume.uncovered() : foreignUse(volume);
      if (obstacle != null) {
        listener.finished(Outcome.without(volume, Kind.NOT_COVERED, obstacle));
      } else if (dryRun) {
        listener.finished(plan(volume, chosen).planned());
      } else {
        scrubLocked(volume, chosen);
      }
    } catch (VolumeLock.HeldException e) {
      listener.finished(
          Outcome.without(
              volume, e.byScrub ? Kind.BUSY : Kind.SCRUBBED, String.valueOf(e.getMessage())));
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
    // A stopped scrub could not watch its snapshot.
    ThisProcess.refuseSuspension();
    String uuid = LogicalVolume.uuidOf(device);
    try (UnitPriority unused = UnitPriority.urgent();
        LockFile lock =
            VolumeLock.acquire(VolumeLock.DIRECTORY, uuid, VolumeLock.Purpose.SCRUB, signals)) {
      // Only a list made under the lock shows all that a dead scrub of this volume has left.
      recent = null;
      Lvm lvm = new Lvm(lock);
      reap(lvm, uuid);
      listener.finished(plan(volume, chosen).run(lvm, device, listener));
    } finally {
      recent = null;
    }
  }

  private void reap(Lvm lvm, String ownUuid) throws IOException {
    Reaper reaper = new Reaper(log, signals, false);
    List<Reaper.Result> results = new ArrayList<>(reaper.reapLocked(inventory(), ownUuid, lvm));
    boolean blocked = results.stream().anyMatch(result -> result.fate() == Reaper.Fate.FAILED);
    if (!reaped) {
      reaped = true;
      results.addAll(reaper.reap(inventory(), origin -> !origin.equals(ownUuid)));
    }
    for (Reaper.Result result : results) {
      if (result.fate() != Reaper.Fate.IN_USE) {
        log.say(
            result.fate() == Reaper.Fate.FAILED ? ScrubLog.Level.ERROR : ScrubLog.Level.WARNING,
            result.line());
        recent = null;
      }
    }
    if (blocked) {
      throw new IOException(
          "an earlier scrub's snapshot is still in use; stop what uses it, then run pfsck reap");
    }
  }

  private VolumeScrub plan(Volume volume, ScrubSettings chosen) throws IOException {
    Inventory inventory = inventory();
    String problem = inventory.problem();
    LogicalVolume origin =
        inventory
            .withUuid(LogicalVolume.uuidOf(Objects.requireNonNull(volume.device())))
            .orElseThrow(
                () ->
                    new IOException(
                        problem != null
                            ? problem
                            : "lvs does not list this volume; look at LVM's device filter and"
                                + " system ID"));
    return new VolumeScrub(
        volume, origin, inventory, chosen, schedules.apply(chosen), signals, log);
  }

  /**
   * An unmounted volume that stays open may be a virtual machine's disk. LVM cannot freeze that
   * file system, and we must not write to it.
   */
  private @Nullable String foreignUse(Volume volume) throws IOException {
    VolumeName name = volume.logical();
    long start = System.nanoTime();
    while (name != null
        && !volume.mounted()
        && MapperStatus.of(name.mapperName()).openCount() > 0) {
      if (System.nanoTime() - start > PROBE.toNanos()) {
        return "it is not mounted, but another program has it open; scrub it from where it is"
            + " mounted";
      }
      if (signals.await(PAUSE.toNanos())) {
        throw new CancelledException();
      }
    }
    return null;
  }

  private Inventory inventory() throws IOException {
    if (recent == null) {
      recent = Lvm.absence().isPresent() ? NO_VOLUMES : Lvm.inventory(signals::isCancelled);
    }
    return recent;
  }
}
