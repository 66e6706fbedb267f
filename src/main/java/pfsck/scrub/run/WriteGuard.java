package pfsck.scrub.run;

import java.io.IOException;
import pfsck.base.cancel.Cancellation;
import pfsck.base.host.BlockDevice;
import pfsck.base.host.Openers;
import pfsck.base.io.Caching;
import pfsck.base.io.Device;
import pfsck.base.io.FileDevice;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.format.Superblock.Field;
import pfsck.scrub.volume.ForeignUse;
import pfsck.scrub.volume.Volume;
import pfsck.scrub.volume.Volumes;

/**
 * Decides, at the moment of the write, whether a scrubbed volume may be written.
 *
 * <p>A volume that is mounted read-write here is ours. Any other may be a virtual machine's or
 * another host's, running or saved, whatever it was when the scrub began. So nobody may have it
 * open, and it must have nothing to replay: that shows the users whom this kernel cannot see.
 */
final class WriteGuard {
  /** The write is left out on purpose. The message completes "because". */
  static final class Refusal extends IOException {
    private static final long serialVersionUID = 1;

    Refusal(String reason) {
      super(reason);
    }
  }

  private final Volume volume;
  private final BlockDevice device;
  private final Cancellation signals;

  WriteGuard(Volume volume, BlockDevice device, Cancellation signals) {
    this.volume = volume;
    this.device = device;
    this.signals = signals;
  }

  /** The first half, before the device is opened for writing: who else has it? */
  void requireOurs() throws IOException {
    if (device.isReadOnly() || device.isSuspended()) {
      throw new Refusal("its device is " + (device.isReadOnly() ? "read-only" : "suspended"));
    }
    if (device.isMountedWritable()) {
      return;
    }
    Openers openers = ForeignUse.lasting(device, device.isMountedAnywhere(), signals);
    if (openers.user() != null) {
      throw new Refusal(openers.user() + " has it open");
    }
    // A read-only mount keeps the superblock cached, and so would hide another host's mount.
    try (Device disk = FileDevice.open(device.path(), Caching.DIRECT)) {
      Superblock onDisk = new Superblock(disk.read(Superblock.OFFSET, Superblock.SIZE));
      requireSettled(onDisk);
      if (onDisk.get(Field.WRITE_TIME) != Volumes.superblock(device).get(Field.WRITE_TIME)) {
        throw new Refusal("another host has written to it");
      }
    }
    if (!openers.certain()) {
      throw new Refusal("pfsck cannot see from here whether another program has it open");
    }
  }

  /** The second half, on the superblock as it was read for the write. */
  void requireSettled(Superblock superblock) throws IOException {
    if (!superblock.hasMagic() || !superblock.checksumMatches()) {
      throw new Refusal("its superblock is damaged");
    }
    if (!superblock.uuid().equals(volume.uuid())) {
      throw new Refusal("it no longer holds the file system that was scrubbed");
    }
    if (superblock.has(Feature.READ_ONLY)) {
      throw new Refusal("the file system is marked read-only");
    }
    boolean replay = superblock.has(Feature.NEEDS_RECOVERY);
    boolean journal = superblock.has(Feature.HAS_JOURNAL);
    if (device.isMountedWritable()) {
      // The kernel clears the flag while frozen, and promises that the device does not change.
      if (journal && !replay) {
        throw new Refusal("the file system is frozen");
      }
    } else if (replay) {
      throw new Refusal(
          "it has a journal to replay, as after a crash or while a virtual machine uses it");
    } else if (wasNotUnmounted(superblock)) {
      throw new Refusal("it was not cleanly unmounted, so it may be in use elsewhere");
    } else if (superblock.has(Feature.MMP)) {
      throw new Refusal("multiple-mount protection says that other hosts may use it");
    }
  }

  boolean isMountedReadOnly() throws IOException {
    return device.isMountedAnywhere() && !device.isMountedWritable();
  }

  private static boolean wasNotUnmounted(Superblock superblock) {
    return (superblock.get(Field.STATE) & Superblock.STATE_CLEAN) == 0
        || superblock.get(Field.LAST_ORPHAN) != 0
        || superblock.has(Feature.ORPHAN_PRESENT);
  }
}
