package pfsck.scrub.source;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.host.BlockDevice;
import pfsck.base.host.LockFile;
import pfsck.base.lvm.Inventory;
import pfsck.base.lvm.LogicalVolume;
import pfsck.base.lvm.Lvm;
import pfsck.base.lvm.SafeLayouts;
import pfsck.scrub.volume.ScrubLog;
import pfsck.scrub.volume.ScrubSettings;

/** What one run of scrubs knows of LVM. It plans their snapshots. For the scrubbing thread only. */
public final class Snapshots {
  private static final Inventory NO_VOLUMES = new Inventory(List.of(), null);

  /** The volume is of a kind that is never snapshotted here, so trying again will not help. */
  public static final class UnsafeException extends IOException {
    private static final long serialVersionUID = 1;

    private UnsafeException(String reason) {
      super(reason);
    }
  }

  private final ScrubLog log;
  private final Cancellation signals;

  /** Null once a scrub has taken time, in which anything may have changed. */
  private @Nullable Inventory recent;

  /** The commands for the volume that is locked, from {@link #prepare} to {@link #forget}. */
  private @Nullable Lvm lvm;

  private @Nullable IOException unprepared;
  private boolean reaped;

  public Snapshots(ScrubLog log, Cancellation signals) {
    this.log = log;
    this.signals = signals;
  }

  public Inventory inventory() throws IOException {
    if (recent == null) {
      recent = Lvm.absence().isPresent() ? NO_VOLUMES : Lvm.inventory(signals::isCancelled);
    }
    return recent;
  }

  /**
   * Removes what dead scrubs have left, now that this logical volume is locked. A failure stands in
   * the way of a snapshot only, so {@link #plan} throws it.
   */
  public void prepare(BlockDevice device, LockFile lock) {
    try {
      reap(device, lock);
    } catch (IOException e) {
      unprepared = e;
    }
  }

  private void reap(BlockDevice device, LockFile lock) throws IOException {
    // Only a list made under the lock shows all that a dead scrub of this volume has left.
    recent = null;
    lvm = new Lvm(lock);
    String ownUuid = LogicalVolume.uuidOf(device);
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
      throw new IOException("an earlier scrub's snapshot cannot be removed; pfsck reap says why");
    }
  }

  /**
   * Plans a snapshot, which can be taken only after {@link #prepare}.
   *
   * @throws IOException with the reason, if the volume must not be snapshotted now
   */
  public SnapshotSource plan(BlockDevice device, ScrubSettings settings, Inspection inspection)
      throws IOException {
    if (unprepared != null) {
      throw unprepared;
    }
    Inventory inventory = inventory();
    String problem = inventory.problem();
    LogicalVolume origin =
        inventory
            .withUuid(LogicalVolume.uuidOf(device))
            .orElseThrow(
                () ->
                    new IOException(
                        problem != null
                            ? problem
                            : "lvs does not list this volume; look at LVM's device filter and"
                                + " system ID"));
    Optional<String> unsafe = SafeLayouts.obstacle(origin, device);
    if (unsafe.isPresent()) {
      throw new UnsafeException(unsafe.get());
    }
    SafeLayouts.requireHealthy(origin);
    return new SnapshotSource(origin, inventory, lvm, settings, inspection, log);
  }

  /** Called when a volume's lock is given up. */
  public void forget() {
    recent = null;
    lvm = null;
    unprepared = null;
  }
}
