package pfsck.scrub.source;

import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.host.LockFile;
import pfsck.base.host.ThisProcess;
import pfsck.base.lvm.Inventory;
import pfsck.base.lvm.LogicalVolume;
import pfsck.base.lvm.Lvm;
import pfsck.base.lvm.Removal;
import pfsck.base.lvm.VolumeName;
import pfsck.scrub.volume.ScrubLog;
import pfsck.scrub.volume.Targets;
import pfsck.scrub.volume.VolumeLock;

/** Removes the snapshots of dead scrubs: those with our tag whose origin nobody has locked. */
public final class Reaper {
  /** What became of a snapshot. */
  public enum Fate {
    REMOVED,
    WOULD_REMOVE,
    IN_USE,
    FAILED
  }

  /** One of our snapshots; {@code detail} says who uses it, or what failed. */
  public record Result(String snapshot, Fate fate, @Nullable String detail) {
    /** One line for the user. */
    public String line() {
      return switch (fate) {
        case REMOVED -> "removed " + snapshot + ", which a dead scrub had left";
        case WOULD_REMOVE -> "would remove " + snapshot + ", which a dead scrub has left";
        case IN_USE -> "kept " + snapshot + ": its volume is " + detail;
        case FAILED -> leftBehind(snapshot, String.valueOf(detail));
      };
    }
  }

  private final ScrubLog log;
  private final Cancellation cancellation;
  private final boolean dryRun;

  public Reaper(ScrubLog log, Cancellation cancellation, boolean dryRun) {
    this.log = log;
    this.cancellation = cancellation;
    this.dryRun = dryRun;
  }

  public static String leftBehind(String snapshot, String why) {
    return "SNAPSHOT LEFT BEHIND: "
        + snapshot
        + " could not be removed, and slows writes to its volume or fills its"
        + " pool. The cause: "
        + why
        + (why.matches(".*(in use|busy).*") ? ". Stop what uses it" : ". Mend that")
        + ", then run pfsck reap.";
  }

  /** Reaps after the scrubs of these targets, or of every volume if there is no target. */
  public List<Result> reap(List<String> targets) throws IOException {
    ThisProcess.requireRoot("reap", "work with LVM snapshots");
    if (Lvm.absence().isPresent()) {
      return List.of();
    }
    if (!dryRun) {
      awaitOrphanedCommands();
    }
    Inventory inventory = Lvm.inventory(cancellation::isCancelled);
    List<String> origins = new ArrayList<>();
    for (String target : targets) {
      origins.add(uuidOf(target, inventory));
    }
    List<Result> results = reap(inventory, origin -> targets.isEmpty() || origins.contains(origin));
    if (inventory.problem() != null) {
      results.add(
          new Result(
              "any snapshot in the groups that lvs cannot read", Fate.FAILED, inventory.problem()));
    }
    return results;
  }

  /** Reaps the snapshots whose origin's UUID is wanted. */
  public List<Result> reap(Inventory inventory, Predicate<String> wanted) {
    List<Result> results = new ArrayList<>();
    List<String> origins =
        inventory.volumes().stream()
            .flatMap(volume -> volume.scrubbedUuid().or(() -> withStrayDevice(volume)).stream())
            .distinct()
            .filter(wanted)
            .toList();
    for (String origin : origins) {
      try (LockFile lock = lock(origin)) {
        results.addAll(reapLocked(inventory, origin, new Lvm(lock)));
      } catch (VolumeLock.HeldException e) {
        results.addAll(
            each(inventory, origin, e.byScrub ? Fate.IN_USE : Fate.FAILED, e.getMessage()));
      } catch (IOException e) {
        results.addAll(each(inventory, origin, Fate.FAILED, e.getMessage()));
      }
    }
    return results;
  }

  /** The volume's UUID, if a scrub since the boot may have left its inner device behind. */
  private static Optional<String> withStrayDevice(LogicalVolume volume) {
    return Optional.of(volume.uuid())
        .filter(uuid -> Files.exists(VolumeLock.DIRECTORY.resolve(uuid)))
        .filter(uuid -> volume.strayDevice().isPresent());
  }

  /** Reaps the snapshots of an origin whose lock the caller holds. */
  public List<Result> reapLocked(Inventory inventory, String origin, Lvm lvm) {
    if (dryRun || Removal.leftovers(inventory, origin).isEmpty()) {
      return each(inventory, origin, Fate.WOULD_REMOVE, null);
    }
    try {
      // The list may be older than the lock, so Removal looks again.
      return new Removal(lvm, origin, log::warning)
          .removeAll().stream().map(removed -> new Result(removed, Fate.REMOVED, null)).toList();
    } catch (IOException e) {
      return each(inventory, origin, Fate.FAILED, e.getMessage());
    }
  }

  /** The lvcreate of a killed scrub may still be running, and its snapshot not yet listed. */
  private void awaitOrphanedCommands() throws IOException {
    String[] origins = VolumeLock.DIRECTORY.toFile().list();
    for (String origin : origins == null ? new String[0] : origins) {
      try {
        lock(origin).close();
      } catch (VolumeLock.HeldException e) {
        if (!e.byScrub) {
          log.warning(String.valueOf(e.getMessage()));
        }
      }
    }
  }

  private LockFile lock(String origin) throws IOException, VolumeLock.HeldException {
    return VolumeLock.acquire(VolumeLock.DIRECTORY, origin, VolumeLock.Purpose.REAP, cancellation);
  }

  private static String uuidOf(String target, Inventory inventory) throws IOException {
    try {
      VolumeName name = Targets.resolve(target, () -> inventory).logical();
      if (name == null) {
        throw new IOException("not on LVM, so it has no snapshots");
      }
      return inventory
          .named(name)
          .orElseThrow(() -> new IOException("lvs does not list it"))
          .uuid();
    } catch (IOException e) {
      throw new IOException(target + ": " + e.getMessage(), e);
    }
  }

  private static List<Result> each(
      Inventory inventory, String origin, Fate fate, @Nullable String detail) {
    return Removal.leftovers(inventory, origin).stream()
        .map(name -> new Result(name, fate, detail))
        .toList();
  }
}
