package pfsck.check.state;

import org.jspecify.annotations.Nullable;
import pfsck.base.io.Device;
import pfsck.base.io.DiskKind;
import pfsck.base.scheduler.Schedule;
import pfsck.ext4.recovery.Recovery;

/**
 * How to check. Start from {@link #of} and change what differs.
 *
 * @param snapshot the device is a snapshot of a mounted file system: its external journal is not
 *     ours to read, and without a journal an open deleted file cannot be told from a lost one
 * @param media also read all allocated file data
 * @param journal the external journal, if the user named one
 * @param superblock the block of a backup superblock to use, or 0 for the primary
 * @param blockSize the unit of {@code superblock}, or 0 to try each
 * @param findingsPerCode how many findings of one problem are listed; all are counted
 * @param disk decides the order of the reads, and never the findings
 */
public record CheckOptions(
    Schedule schedule,
    boolean snapshot,
    boolean media,
    @Nullable Device journal,
    long superblock,
    int blockSize,
    int findingsPerCode,
    DiskKind disk) {

  public static CheckOptions of(Schedule schedule) {
    return new CheckOptions(schedule, false, false, null, 0, 0, 100, DiskKind.AUTO);
  }

  public Recovery.Settings forRecovery() {
    return new Recovery.Settings(superblock, blockSize, journal, snapshot, findingsPerCode);
  }

  public CheckOptions onSnapshot() {
    return new CheckOptions(
        schedule, true, media, journal, superblock, blockSize, findingsPerCode, disk);
  }

  public CheckOptions withMedia(boolean read) {
    return new CheckOptions(
        schedule, snapshot, read, journal, superblock, blockSize, findingsPerCode, disk);
  }

  public CheckOptions withJournal(@Nullable Device external) {
    return new CheckOptions(
        schedule, snapshot, media, external, superblock, blockSize, findingsPerCode, disk);
  }

  public CheckOptions withSuperblock(long block, int size) {
    return new CheckOptions(schedule, snapshot, media, journal, block, size, findingsPerCode, disk);
  }

  public CheckOptions withFindingsPerCode(int limit) {
    return new CheckOptions(schedule, snapshot, media, journal, superblock, blockSize, limit, disk);
  }

  public CheckOptions withDisk(DiskKind kind) {
    return new CheckOptions(
        schedule, snapshot, media, journal, superblock, blockSize, findingsPerCode, kind);
  }
}
