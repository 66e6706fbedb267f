package pfsck.ext4.journal;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import pfsck.ext4.format.Layout;
import pfsck.ext4.journal.JournalSuperblock.Field;

/**
 * Makes the block that holds a journal's superblock, for a repair.
 *
 * @param place the journal's block that holds it: 0, except on a device of its own
 * @param length the journal's length in blocks
 */
public record JournalHeader(Layout layout, long place, long length) {
  public static final int LEAST_BLOCKS = JournalSuperblock.MIN_BLOCKS;

  private static final int UUID = 0x30; // s_uuid
  private static final int CHECKSUM_TYPE = 0x50; // s_checksum_type
  private static final int FIRST_USER = 0x100; // s_users

  /** Whether a block starts as the log's own blocks do. */
  public static boolean isLogBlock(ByteBuffer start) {
    return JournalSuperblock.word(start, 0) == JournalSuperblock.JOURNAL_MAGIC;
  }

  /** The header of an empty journal. The kernel turns on the options it wants when it mounts. */
  public ByteBuffer empty() {
    ByteBuffer block = ByteBuffer.allocate(layout.blockSize()).order(ByteOrder.LITTLE_ENDIAN);
    boolean external = place != 0;
    var superblock = layout.superblock();
    block.put(UUID, external ? superblock.journalUuidBytes() : superblock.uuidBytes(), 0, 16);
    if (external) {
      block.put(FIRST_USER, superblock.uuidBytes(), 0, 16);
    }
    JournalSuperblock header = new JournalSuperblock(block);
    header.set(Field.SEQUENCE, 1);
    header.set(Field.USERS, 1);
    return sealed(header, block);
  }

  /**
   * A header with the fields that follow from the file system set right, so that the log can still
   * be replayed. Where too little of it is left to trust, it is returned as it was.
   */
  public ByteBuffer mended(ByteBuffer old) {
    ByteBuffer block = ByteBuffer.allocate(old.limit()).order(ByteOrder.LITTLE_ENDIAN);
    JournalSuperblock header = new JournalSuperblock(block.put(0, old, 0, old.limit()));
    int intact =
        (header.hasMagic() ? 1 : 0)
            + (header.get(Field.TYPE) == JournalSuperblock.VERSION_2 ? 1 : 0)
            + (header.get(Field.BLOCK_SIZE) == layout.blockSize() ? 1 : 0);
    header.set(Field.TYPE, JournalSuperblock.VERSION_2);
    if (intact < 2 || (header.unknown(Field.INCOMPAT) | header.unknown(Field.RO_COMPAT)) != 0) {
      return old;
    }
    if (header.hasBlockChecksums()) {
      header.sealed().put(CHECKSUM_TYPE, (byte) JournalSuperblock.CRC32C);
    }
    header.set(Field.USERS, 1);
    return sealed(header, block);
  }

  private ByteBuffer sealed(JournalSuperblock header, ByteBuffer block) {
    header.set(Field.MAGIC, JournalSuperblock.JOURNAL_MAGIC);
    header.set(Field.TYPE, JournalSuperblock.VERSION_2);
    header.set(Field.BLOCK_SIZE, layout.blockSize());
    header.set(Field.LENGTH, Math.min(length, Integer.MAX_VALUE));
    header.set(Field.FIRST, place + 1);
    return block.put(0, header.sealed(), 0, JournalSuperblock.SIZE);
  }
}
