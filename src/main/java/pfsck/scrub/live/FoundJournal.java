package pfsck.scrub.live;

import java.io.Closeable;
import java.io.IOException;
import java.util.Optional;
import java.util.UUID;
import pfsck.base.host.BlockDevice;
import pfsck.base.io.Caching;
import pfsck.base.io.CountingDevice;
import pfsck.base.io.Device;
import pfsck.base.io.FileDevice;
import pfsck.ext4.format.FixedMetadata;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Superblock.Field;
import pfsck.ext4.journal.HeaderRules;
import pfsck.ext4.journal.JournalArea;
import pfsck.ext4.journal.JournalDevice;
import pfsck.ext4.journal.JournalFile;
import pfsck.ext4.problem.Findings;
import pfsck.ext4.recovery.FileSystemOpener.Opened;
import pfsck.scrub.volume.Volumes;

/**
 * A file system's journal, open for reads that no rate limit holds back: a follower that lags
 * behind loses the log.
 */
final class FoundJournal implements Closeable {
  private final Opened opened;
  private final Device device;
  private final CountingDevice counted;
  private final Optional<JournalArea> area;

  /** {@code opened} may be out of date in all but its layout and its journal's place. */
  FoundJournal(Opened opened, BlockDevice home, Seam seam) throws IOException {
    this.opened = opened;
    BlockDevice holder = isInternal() ? home : Volumes.externalJournal(home);
    this.device = FileDevice.open(holder.path(), Caching.DIRECT);
    this.counted = new CountingDevice(seam.aroundJournal(device));
    try {
      this.area = find();
    } catch (IOException | RuntimeException e) {
      device.close();
      throw e;
    }
  }

  /** What is wrong with the journal is for the check to report. */
  private Optional<JournalArea> find() throws IOException {
    Findings ignored = new Findings(1);
    if (!isInternal()) {
      return Optional.of(JournalDevice.open(counted, layout(), ignored));
    }
    try {
      Optional<JournalArea> file = new JournalFile(opened.fs().on(counted), ignored).open();
      boolean usable =
          file.isPresent()
              && new HeaderRules(file.get().readSuperblock(), file.get(), true, ignored).hold();
      return usable ? file : Optional.empty();
    } catch (IOException e) {
      return Optional.empty();
    }
  }

  boolean isInternal() {
    return layout().superblock().get(Field.JOURNAL_INODE) != 0
        || layout().superblock().journalUuid().equals(new UUID(0, 0));
  }

  /** False if damage hides the journal. */
  boolean isUsable() {
    return area.isPresent();
  }

  JournalArea area() {
    return area.orElseThrow();
  }

  Layout layout() {
    return opened.fs().layout();
  }

  FixedMetadata fixed() {
    return opened.metadata();
  }

  long bytesRead() {
    return counted.bytesRead();
  }

  @Override
  public void close() throws IOException {
    device.close();
  }
}
