package pfsck.journal;

import static pfsck.problem.JournalProblem.JOURNAL_DEVICE_CHECKSUM_WRONG;

import java.io.IOException;
import java.util.UUID;
import pfsck.device.Device;
import pfsck.format.Feature;
import pfsck.format.Layout;
import pfsck.format.Superblock;
import pfsck.format.Superblock.Field;
import pfsck.problem.CannotCheckException;
import pfsck.problem.Findings;

/** Opens an external journal: an ext4 superblock that names it, then the journal's own. */
final class JournalDevice {
  private JournalDevice() {}

  static JournalArea open(Device device, Layout layout, Findings findings) throws IOException {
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

  static String remedy(UUID journal) {
    return "give -j the device that `blkid -U " + journal + "` prints";
  }
}
