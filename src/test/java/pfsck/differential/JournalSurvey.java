package pfsck.differential;

import static pfsck.differential.Structure.JOURNAL_COMMIT;
import static pfsck.differential.Structure.JOURNAL_DATA;
import static pfsck.differential.Structure.JOURNAL_HEADER;
import static pfsck.differential.Structure.JOURNAL_REVOKE;
import static pfsck.differential.Structure.JOURNAL_SUPERBLOCK;
import static pfsck.differential.Structure.JOURNAL_TAG;
import static pfsck.differential.Structure.JOURNAL_TAG3;
import static pfsck.differential.Structure.JOURNAL_TAIL;

import java.nio.ByteOrder;
import java.util.Map;
import pfsck.differential.Site.Seal;

/** Finds the journal's superblock and the blocks of a pending log that does not wrap around. */
final class JournalSurvey {
  private static final long MAGIC = 0xC03B_3998L;
  private static final int DESCRIPTOR = 1;
  private static final int COMMIT = 2;
  private static final int WIDE = 0x2;
  private static final int CHECKSUM_V2 = 0x8;
  private static final int CHECKSUM_V3 = 0x10;
  private static final int SAME_UUID = 0x2;
  private static final int LAST_TAG = 0x8;

  private final Survey survey;
  private final long inode;
  private final Map<Long, Long> mapping;
  private final Region superblock;
  private final long features;
  private final int seed;

  JournalSurvey(Survey survey, long inode, Map<Long, Long> mapping) {
    this.survey = survey;
    this.inode = inode;
    this.mapping = mapping;
    superblock = block(0);
    features = superblock.u32(0x28);
    seed = Crc.crc32c(~0, superblock.bytes().array(), 0x30, 0x40);
  }

  void run() {
    sealed(superblock, ~0, 1024, 0xFC).mark(JOURNAL_SUPERBLOCK, "", 0);
    long position = superblock.u32(0x1C);
    while (position != 0 && block(position).u32(0) == MAGIC) {
      position += 1 + logBlock(block(position), position);
    }
  }

  /** Returns how many data blocks follow this one. */
  private int logBlock(Region raw, long position) {
    long type = raw.u32(4);
    int tail = raw.size() - 4;
    Region block = sealed(raw, seed, raw.size(), type == COMMIT ? 0x10 : tail);
    block.mark(JOURNAL_HEADER, "type " + type, 0);
    if (type == COMMIT) {
      block.mark(JOURNAL_COMMIT, "", 12);
      return 0;
    }
    block.mark(JOURNAL_TAIL, "type " + type, tail);
    if (type == DESCRIPTOR) {
      return tags(block, position);
    }
    block.mark(JOURNAL_REVOKE, "", 12, (int) block.u32(12) - 12);
    return 0;
  }

  private int tags(Region block, long position) {
    boolean third = (features & CHECKSUM_V3) != 0;
    int size = 8 + ((features & WIDE) != 0 ? 4 : 0) + ((features & CHECKSUM_V2) != 0 ? 2 : 0);
    int count = 0;
    int flags = 0;
    for (int at = 12; (flags & LAST_TAG) == 0; count++) {
      flags = block.u16(at + 6);
      String role = count == 0 ? "first" : (flags & LAST_TAG) != 0 ? "last" : "";
      block.mark(third ? JOURNAL_TAG3 : JOURNAL_TAG, role, at);
      block(position + 1 + count).mark(JOURNAL_DATA, "", 0, block.size());
      at += (third ? 16 : size) + ((flags & SAME_UUID) == 0 ? 16 : 0);
    }
    return count;
  }

  private Region sealed(Region block, int start, int length, int field) {
    boolean checksums = (features & (CHECKSUM_V2 | CHECKSUM_V3)) != 0;
    return checksums ? block.sealedBy(Seals.journal(start, block.offset(), length, field)) : block;
  }

  private Region block(long position) {
    Region block = survey.block(inode, mapping.get(position), Seal.NONE);
    block.bytes().order(ByteOrder.BIG_ENDIAN);
    return block;
  }
}
