package pfsck.scrub.run;

import java.io.IOException;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import pfsck.base.cancel.Cancellation;
import pfsck.base.host.BlockDevice;
import pfsck.base.host.Command;
import pfsck.check.report.Report;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.format.Superblock.Field;
import pfsck.scrub.run.Outcome.BootCheck;
import pfsck.scrub.volume.Targets;
import pfsck.scrub.volume.Volume;
import pfsck.scrub.volume.Volumes;

/**
 * What a verdict does to the origin: damage arms a check at the next boot; a clean scrub counts as
 * a check, and may trim.
 *
 * <p>A clean unmount erases the superblock's error flag, but not a mount count past its maximum. So
 * arming raises the count. Where the admin has set no maximum, we set {@link #OUR_MAXIMUM}. The
 * value itself records that it is ours, so that no file can be lost or disagree with the disk.
 */
final class Aftercare {
  /** Stored on users' disks: never change it. So large that it arms one boot, and not each. */
  static final int OUR_MAXIMUM = 7919;

  /** The largest count that tune2fs takes. */
  private static final int LARGEST_COUNT = 16000;

  private static final Duration TUNE = Duration.ofMinutes(2);
  private static final Duration TRIM = Duration.ofHours(6);

  private final Volume volume;
  private final BlockDevice device;
  private final Cancellation signals;
  private final List<String> notes = new ArrayList<>();

  Aftercare(Volume volume, BlockDevice device, Cancellation signals) {
    this.volume = volume;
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
      Superblock before = Volumes.superblock(device);
      int maximum = maximum(before) > 0 ? maximum(before) : OUR_MAXIMUM;
      // On battery, e2fsck puts its check off until the count is twice the maximum.
      int count = Math.min(2 * maximum, LARGEST_COUNT);
      List<String> change = new ArrayList<>(List.of("-C", Integer.toString(count)));
      if (maximum != maximum(before)) {
        change.addAll(List.of("-c", Integer.toString(maximum)));
      }
      tune(before, change);
      Superblock after = Volumes.superblock(device);
      if (maximum(after) <= 0 || after.get(Field.MOUNT_COUNT) < maximum(after)) {
        throw new IOException("tune2fs changed nothing");
      }
      notes.add(
          "The boot check is armed: it runs at the next boot if /etc/fstab gives the volume a pass"
              + " number.");
      return BootCheck.ARMED;
    } catch (IOException e) {
      notes.add(
          "The boot check is not armed, so a reboot will not repair it (" + e.getMessage() + ").");
      return BootCheck.NOT_ARMED;
    }
  }

  private BootCheck markChecked() {
    if (device.isReadOnly()) {
      return BootCheck.UNCHANGED;
    }
    try {
      Superblock before = Volumes.superblock(device);
      if (maximum(before) != OUR_MAXIMUM) {
        tune(before, List.of("-C", "0", "-T", "now"));
        return BootCheck.UNCHANGED;
      }
      tune(before, List.of("-C", "0", "-T", "now", "-c", "-1"));
      notes.add("The boot check that an earlier scrub armed is off again.");
      return BootCheck.RESTORED;
    } catch (IOException e) {
      notes.add("The last-checked time is not updated (" + e.getMessage() + ").");
      return BootCheck.UNCHANGED;
    }
  }

  private static int maximum(Superblock superblock) {
    return (short) superblock.get(Field.MAX_MOUNT_COUNT);
  }

  private void tune(Superblock superblock, List<String> change) throws IOException {
    List<String> command = new ArrayList<>(List.of("tune2fs"));
    // Mounted here, we are the host that MMP warns of. Unmounted, another host may be.
    if (superblock.has(Feature.MMP) && volume.mounted()) {
      command.add("-f");
    }
    command.addAll(change);
    command.addAll(List.of("--", device.path().toString()));
    Command.of(TUNE, command).run().orThrow();
  }

  private void trim() {
    try {
      Optional<String> point = volume.mountPoints().stream().filter(this::isInSight).findFirst();
      if (point.isEmpty()) {
        throw new IOException("it is not mounted where pfsck can reach it");
      }
      if (signals.isCancelled()) {
        throw new IOException("cancelled");
      }
      Command.of(TRIM, List.of("fstrim", "--", point.get()))
          .interruptedWhen(signals::isCancelled)
          .run()
          .orThrow();
      notes.add("Free space is trimmed.");
    } catch (IOException e) {
      notes.add("Free space is not trimmed (" + e.getMessage() + ").");
    }
  }

  /** Another file system may have been mounted over it. */
  private boolean isInSight(String point) {
    try {
      return Targets.holderOf(Path.of(point)).equals(device.number());
    } catch (IOException | InvalidPathException e) {
      return false;
    }
  }
}
