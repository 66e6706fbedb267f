package pfsck.ext4.journal;

import static pfsck.ext4.problem.JournalProblem.JOURNAL_DEVICE_CHECKSUM_WRONG;

import java.io.IOException;
import java.util.UUID;
import pfsck.base.io.Device;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.format.Superblock.Field;
import pfsck.ext4.problem.CannotCheckException;
import pfsck.ext4.problem.Findings;

/** Opens an external journal: an ext4 superblock that names it, then the journal's own. */
public final class JournalDevice {
  private JournalDevice() {}

  public static JournalArea open(Device device, Layout layout, Findings findings)
      throws IOException {
    UUID wanted = layout.superblock().journalUuid();
    long header = (Superblock.OFFSET >> layout.blockShift()) + 1L;
    long blocks = device.size() >> layout.blockShift();
    Superblock label =
        blocks > header ? new Superblock(device.read(Superblock.OFFSET, Superblock.SIZE)) : null;
    if (label == null || !label.hasMagic() || !label.has(Feature.JOURNAL_DEV)) {
      throw new CannotCheckException("what -j names is not a journal; " + remedy(wanted));
    }
    if (!label.uuid().equals(wanted)) {
      throw new CannotCheckException("-j names journal " + label.uuid() + "; " + remedy(wanted));
    }
    if (!label.checksumMatches()) {
      findings.add(
          JOURNAL_DEVICE_CHECKSUM_WRONG, label.get(Field.CHECKSUM), label.computeChecksum());
    }
    return new JournalArea(device, layout.blockSize(), header, blocks, block -> block);
  }

  public static String remedy(UUID journal) {
    return "give -j the device that `blkid -U " + journal + "` prints";
  }
}
