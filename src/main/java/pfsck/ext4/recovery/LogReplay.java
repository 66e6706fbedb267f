package pfsck.ext4.recovery;

import static java.lang.Integer.toUnsignedLong;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_COPY_DAMAGED;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_TARGET_OUTSIDE;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import pfsck.base.cancel.Cancellation;
import pfsck.base.io.Overlay;
import pfsck.ext4.journal.JournalArea;
import pfsck.ext4.journal.JournalSuperblock;
import pfsck.ext4.journal.LogFormat;
import pfsck.ext4.journal.LogFormat.Tag;
import pfsck.ext4.journal.LogScan;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Findings;

/** The second reading of a log: points each block in the overlay at its newest good copy. */
final class LogReplay {
  private final JournalArea area;
  private final LogFormat format;
  private final boolean checksums;
  private final Overlay overlay;
  private final Findings findings;

  LogReplay(JournalSuperblock header, JournalArea area, Overlay overlay, Findings findings) {
    this.area = area;
    this.format = new LogFormat(header);
    this.checksums = header.hasBlockChecksums();
    this.overlay = overlay;
    this.findings = findings;
  }

  /** Returns how many copies were replayed. */
  long run(LogScan scan, Cancellation cancellation) throws IOException {
    long replayed = 0;
    for (LogScan.Descriptor descriptor : scan.descriptors()) {
      cancellation.check();
      List<Tag> tags = format.tags(area.read(descriptor.block()));
      for (int i = 0; i < tags.size(); i++) {
        Tag tag = tags.get(i);
        long copy = format.advance(descriptor.block(), 1 + i);
        if (!scan.isRevoked(tag.target(), descriptor.sequence())
            && isInside(tag, descriptor.sequence())
            && isIntact(tag, descriptor.sequence(), copy, tags.size() - i)) {
          replay(tag, copy);
          replayed++;
        }
      }
    }
    return replayed;
  }

  /** The device is the limit, not the file system, which the log may be growing. */
  private boolean isInside(Tag tag, int sequence) {
    long blocks = overlay.size() / area.blockSize();
    boolean inside = tag.target() >= 0 && tag.target() < blocks;
    if (!inside) {
      findings.add(JOURNAL_TARGET_OUTSIDE, toUnsignedLong(sequence), tag.target(), blocks);
    }
    return inside;
  }

  private boolean isIntact(Tag tag, int sequence, long copy, int following) throws IOException {
    int expected =
        checksums ? format.checksumOf(area.readAhead(copy, following), sequence) : tag.checksum();
    if (expected != tag.checksum()) {
      findings.inBlock(
          JOURNAL_COPY_DAMAGED,
          Finding.NONE,
          tag.target(),
          toUnsignedLong(sequence),
          toUnsignedLong(tag.checksum()),
          toUnsignedLong(expected));
    }
    return expected == tag.checksum();
  }

  private void replay(Tag tag, long copy) throws IOException {
    long offset = tag.target() * area.blockSize();
    overlay.copy(area.device(), area.offsetOf(copy), offset, area.blockSize());
    if (tag.escaped()) {
      ByteBuffer magic = ByteBuffer.allocate(Integer.BYTES);
      overlay.write(offset, magic.putInt(0, JournalSuperblock.JOURNAL_MAGIC));
    }
  }
}
