package pfsck.scrub.live;

import java.io.IOException;
import java.nio.ByteBuffer;
import pfsck.base.cancel.Cancellation;
import pfsck.base.host.DiskCounters;
import pfsck.base.io.Device;
import pfsck.check.report.Report;
import pfsck.ext4.format.Superblock;
import pfsck.scrub.source.Inspection.Stage;

/**
 * Checks a file system as it lies, where there is no journal to follow or no need to. The report
 * counts only if nothing was written meanwhile.
 *
 * <p>A direct read makes the kernel write what it holds of that block, so a change in memory that
 * matters to the check moves the device's counter too. Another host that mounts a shared disk does
 * not move it, but changes the superblock.
 */
final class StillCheck {
  private StillCheck() {}

  /** {@code written} is the doubt to raise if the file system's own mount has written to it. */
  static Report run(
      Device disk, MountState mount, Cancellation cancellation, Doubt.Kind written, Judge judge)
      throws IOException {
    mount.sync(cancellation);
    DiskCounters before = DiskCounters.of(mount.device());
    ByteBuffer superblock = superblock(disk);
    Report report = judge.check(disk, Stage.ONLY);
    if (report.reason() != null) {
      return report;
    }
    mount.flush();
    boolean same = superblock.equals(superblock(disk));
    DiskCounters after = DiskCounters.of(mount.device());
    if (!same || after.written() != before.written()) {
      throw new Doubt(mount.writable() ? written : Doubt.Kind.TAKEN);
    }
    if (mount.writable() && after.read() == before.read()) {
      throw new Doubt(Doubt.Kind.UNCOUNTED);
    }
    return report;
  }

  private static ByteBuffer superblock(Device disk) {
    try {
      return disk.read(Superblock.OFFSET, Superblock.SIZE);
    } catch (IOException e) {
      return ByteBuffer.allocate(0); // The check will report it.
    }
  }
}
