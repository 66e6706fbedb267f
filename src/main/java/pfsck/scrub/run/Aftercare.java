package pfsck.scrub.run;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import pfsck.base.cancel.Cancellation;
import pfsck.base.host.BlockDevice;
import pfsck.base.host.Command;
import pfsck.base.host.FileErrors;
import pfsck.check.report.Report;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.format.Superblock.Field;
import pfsck.scrub.run.Outcome.BootCheck;
import pfsck.scrub.volume.Targets;
import pfsck.scrub.volume.Volume;
import pfsck.scrub.volume.Volumes;

/**
 * What a verdict does to the origin: damage arms a check at the next boot; a clean scrub counts as
 * a check, and may trim. {@link WriteGuard} decides whether the volume may be written at all.
 *
 * <p>A clean unmount erases the superblock's error flag, but not a mount count past its maximum. So
 * arming raises the count. Where the admin has set no maximum, we set {@link #OUR_MAXIMUM}. The
 * value itself records that it is ours, so that no file can be lost or disagree with the disk.
 */
final class Aftercare {
  /** Stored on users' disks: never change it. So large that it arms one boot, and not each. */
  static final int OUR_MAXIMUM = 7919;

  /**
   * The largest count that tune2fs takes, so that the kernel's own counting stays far from a wrap.
   */
  private static final int LARGEST_COUNT = 16000;

  private static final Duration TRIM = Duration.ofHours(6);

  private final WriteGuard guard;
  private final BlockDevice device;
  private final Cancellation signals;
  private final List<String> notes = new ArrayList<>();

  Aftercare(Volume volume, BlockDevice device, Cancellation signals) {
    this.guard = new WriteGuard(volume, device, signals);
    this.device = device;
    this.signals = signals;
  }

  List<String> notes() {
    return List.copyOf(notes);
  }

  BootCheck apply(Report report, boolean trim) {
    return switch (report.verdict()) {
      case INCONCLUSIVE -> BootCheck.UNCHANGED;
      case MINOR, CORRUPT -> arm(report);
      case CLEAN -> {
        BootCheck bootCheck = markChecked();
        if (trim) {
          trim();
        }
        yield bootCheck;
      }
    };
  }

  private BootCheck arm(Report report) {
    if (!Advice.isRepairable(report)) {
      notes.add("The boot check is not armed: it cannot mend unreadable blocks.");
      return BootCheck.NOT_ARMED;
    }
    try {
      edit(guard::requireSettled, Aftercare::raiseCount);
      notes.add(
          "The boot check is armed: it runs at the next boot if /etc/fstab gives the volume a pass"
              + " number.");
      return BootCheck.ARMED;
    } catch (IOException e) {
      notes.add("The boot check is not armed: " + why(e));
      return BootCheck.NOT_ARMED;
    }
  }

  private static void raiseCount(Superblock superblock) {
    int maximum = maximum(superblock) > 0 ? maximum(superblock) : OUR_MAXIMUM;
    superblock.set(Field.MAX_MOUNT_COUNT, maximum);
    // On battery, e2fsck puts its check off until the count is twice the maximum.
    superblock.set(Field.MOUNT_COUNT, Math.max(maximum, Math.min(2 * maximum, LARGEST_COUNT)));
  }

  private BootCheck markChecked() {
    if (device.isReadOnly()) {
      return BootCheck.UNCHANGED;
    }
    try {
      Superblock before = edit(this::requireStampable, Aftercare::stamp);
      if (maximum(before) != OUR_MAXIMUM) {
        return BootCheck.UNCHANGED;
      }
      notes.add("The boot check that an earlier scrub armed is off again.");
      return BootCheck.RESTORED;
    } catch (IOException e) {
      notes.add("The last-checked time is not updated: " + why(e));
      return BootCheck.UNCHANGED;
    }
  }

  /** An updater may verify a read-only system's bytes, and a stamp is no reason to change them. */
  private void requireStampable(Superblock superblock) throws IOException {
    if (maximum(superblock) != OUR_MAXIMUM && guard.isMountedReadOnly()) {
      throw new WriteGuard.Refusal("it is mounted read-only");
    }
    guard.requireSettled(superblock);
  }

  private static void stamp(Superblock superblock) {
    superblock.set(Field.MOUNT_COUNT, 0);
    superblock.set(Field.LAST_CHECK, Instant.now().getEpochSecond());
    if (maximum(superblock) == OUR_MAXIMUM) {
      superblock.set(Field.MAX_MOUNT_COUNT, -1);
    }
  }

  private Superblock edit(SuperblockEdit.Condition condition, Consumer<Superblock> change)
      throws IOException {
    guard.requireOurs();
    return SuperblockEdit.apply(device.path(), device.isMountedWritable(), condition, change);
  }

  private static String why(IOException failure) {
    return failure instanceof WriteGuard.Refusal
        ? "it was left out, and nothing was written to the volume, because "
            + failure.getMessage()
            + "."
        : "the superblock could not be written (" + FileErrors.cause(failure) + ").";
  }

  private static int maximum(Superblock superblock) {
    return (short) superblock.get(Field.MAX_MOUNT_COUNT);
  }

  private void trim() {
    try {
      Optional<Path> point = Targets.pointInSight(device);
      if (point.isEmpty()) {
        throw new IOException("it is not mounted where pfsck can reach it");
      }
      if (!device.isMountedWritable()) {
        throw new IOException("it is mounted read-only");
      }
      guard.requireSettled(Volumes.superblock(device));
      if (signals.isCancelled()) {
        throw new IOException("cancelled");
      }
      Command.of(TRIM, List.of("fstrim", "--", point.get().toString()))
          .interruptedWhen(signals::isCancelled)
          .run()
          .orThrow();
      notes.add("Free space is trimmed.");
    } catch (IOException e) {
      notes.add("Free space is not trimmed (" + e.getMessage() + ").");
    }
  }
}
