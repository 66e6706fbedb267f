package pfsck.base.lvm;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import pfsck.base.host.BlockDevice;
import pfsck.base.host.Command;
import pfsck.base.host.LockFile;
import pfsck.base.host.MapperStatus;

/**
 * The LVM commands that pfsck runs. Those that change a volume suspend the live origin, so they
 * must be run from a thread of normal priority, and only under the origin's lock.
 */
public final class Lvm {
  /** Generous, since a suspension first writes back all of the origin's dirty data. */
  private static final Duration SLOW = Duration.ofMinutes(10);

  private static final Duration BRIEF = Duration.ofMinutes(2);

  /** Overrides those of the admin's settings that change how values are printed. */
  private static final String PLAIN_REPORT =
      "report/list_item_separator=\",\" report/mark_hidden_devices=0 log/silent=0";

  private static final Pattern FAILED_SUSPEND =
      Pattern.compile(
          "suspend ioctl on .* failed: (Device or resource busy|Input/output error|Read-only file"
              + " system)");

  private final LockFile lock;

  /** Commands for the volume that this lock guards, and for its snapshots. */
  public Lvm(LockFile lock) {
    this.lock = lock;
  }

  /** Why LVM cannot be used here, if it cannot. Needs no root. */
  public static Optional<String> absence() {
    if (!Command.isInstalled("lvs")) {
      return Optional.of("LVM is not installed");
    }
    return MapperStatus.isAvailable()
        ? Optional.empty()
        : Optional.of("device-mapper is not available here, as in a container");
  }

  /** The logical volumes of this host. */
  public static Inventory inventory(BooleanSupplier unwanted) throws IOException {
    return Inventory.of(lvs(PLAIN_REPORT).interruptedWhen(unwanted).run());
  }

  /** Does not wait for other LVM commands, so it is only good for volumes whose lock we hold. */
  static Inventory glance() throws IOException {
    // Without its lock, lvs could save hints that hide a group which is being made from all
    // commands.
    return Inventory.of(lvs(PLAIN_REPORT + " devices/hints=\"none\"", "--nolocking").run());
  }

  private static Command lvs(String settings, String... more) {
    List<String> command = new ArrayList<>(List.of("lvs", "--reportformat", "json", "--binary"));
    command.addAll(List.of("--units", "b", "--nosuffix", "--config", settings));
    command.addAll(List.of("--options", LvsReport.FIELDS));
    command.addAll(List.of(more));
    return Command.of(BRIEF, command);
  }

  void create(SnapshotPlan plan, BooleanSupplier unwanted) throws IOException {
    List<String> command = new ArrayList<>(List.of("lvcreate", "--yes", "--snapshot"));
    command.addAll(List.of("--permission", "r", "--addtag", plan.origin().snapshotTag()));
    command.addAll(List.of("--name", plan.name().volume()));
    if (plan.isThin()) {
      // Active now, but not after a reboot.
      command.addAll(List.of("--setactivationskip", "y", "--ignoreactivationskip"));
    } else {
      command.addAll(List.of("--size", plan.size() + "b"));
    }
    command.addAll(List.of("--", plan.origin().name().toString()));
    change(Command.of(SLOW, command).interruptedWhen(unwanted));
  }

  void extend(VolumeName snapshot, long size, BooleanSupplier unwanted) throws IOException {
    List<String> command = List.of("lvextend", "--size", size + "b", "--", snapshot.toString());
    change(Command.of(SLOW, command).interruptedWhen(unwanted));
  }

  void remove(VolumeName snapshot) throws IOException {
    change(Command.of(BRIEF, List.of("lvremove", "--force", "--", snapshot.toString())));
  }

  /**
   * Removes an ordinary snapshot that LVM refuses to touch, since a disk is missing. LVM's own
   * answer, partial activation, would map the origin's missing parts to errors, even if their disk
   * is only away for a moment. So the snapshot's devices go first, which leaves the origin's as a
   * pass-through, and then LVM forgets the snapshot without a word to the kernel.
   */
  void removeWithoutReload(VolumeName snapshot) throws IOException {
    for (String device : List.of(snapshot.mapperName(), snapshot.mapperName() + "-cow")) {
      if (BlockDevice.mapped(device).isPresent()) {
        change(Command.of(BRIEF, List.of("dmsetup", "remove", "--retry", "--", device)));
      }
    }
    change(
        Command.of(
            BRIEF,
            List.of("lvremove", "--force", "--driverloaded", "n", "--", snapshot.toString())));
  }

  /** Reloads a volume, which also resumes it and drops the inner devices that it does not need. */
  void refresh(LogicalVolume volume) throws IOException {
    List<String> command = new ArrayList<>(List.of("lvchange", "--refresh"));
    // LVM refuses if a disk is missing, since the reload gives that disk up. RAID can spare one.
    if (volume.lacksADisk() && volume.isRedundant() && lacksOneDisk(volume.name().group())) {
      command.addAll(List.of("--activationmode", "partial"));
    }
    command.addAll(List.of("--", volume.name().toString()));
    change(Command.of(BRIEF, command));
  }

  private static boolean lacksOneDisk(String group) throws IOException {
    List<String> command =
        List.of("vgs", "--noheadings", "--options", "vg_missing_pv_count", "--", group);
    return Command.of(BRIEF, command).run().orThrow().strip().equals("1");
  }

  private void change(Command command) throws IOException {
    Command.Result result = command.holding(lock).run();
    Optional<String> freeze = result.status() == 0 ? Optional.empty() : failedFreeze(result.err());
    if (freeze.isPresent()) {
      throw new IOException(freeze.get());
    }
    result.orThrow();
  }

  /** The kernel freezes the file system as it suspends the volume, and passes on ext4's error. */
  private static Optional<String> failedFreeze(String complaint) {
    Matcher suspend = FAILED_SUSPEND.matcher(complaint);
    if (!suspend.find()) {
      return Optional.empty();
    }
    return Optional.of(
        suspend.group(1).endsWith("busy")
            ? "the file system is frozen, as by fsfreeze or a backup; try again once it is thawed"
            : "the file system has aborted after an error, so it cannot be frozen; see the kernel"
                + " log, then unmount it and run pfsck check");
  }
}
