package pfsck.ext4.recovery;

import static pfsck.differential.Structure.JOURNAL_SUPERBLOCK;
import static pfsck.differential.Structure.SUPERBLOCK;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import pfsck.differential.Crc;
import pfsck.differential.Damage;
import pfsck.ext4.journal.FastCommitLog;
import pfsck.testing.Image;
import pfsck.testing.Scratch;

/** Journals with something to replay, in images of 1 KiB blocks. */
public final class Logs {
  public static final int BLOCK = 1024;

  private Logs() {}

  /**
   * Has debugfs log three transactions over the three blocks of a new file "a": the first fills all
   * with 1, the second revokes the middle one, and the third fills the last with 3.
   */
  public static Image pending(Image image, String options) {
    long first = image.withFile("a", 3 * BLOCK).blockOf("a", 0);
    return image.debugfs(
        "journal_open " + options,
        "journal_write -b %d,%d,%d %s".formatted(first, first + 1, first + 2, filled(1, 3)),
        "journal_write -r " + (first + 1),
        "journal_write -b %d %s".formatted(first + 2, filled(3, 1)),
        "journal_close");
  }

  private static String filled(int value, int blocks) {
    return Scratch.file(fill(value, blocks * BLOCK)).toString();
  }

  static byte[] fill(int value, int length) {
    byte[] bytes = new byte[length];
    Arrays.fill(bytes, (byte) value);
    return bytes;
  }

  /** One fast commit, in the first block of the area, after a log with no transactions. */
  public static final class FastCommit {
    private static final int AREA_BLOCKS = 16;
    private static final int SEQUENCE = 7;

    private final Image image;
    private final ByteBuffer block = ByteBuffer.allocate(BLOCK).order(ByteOrder.LITTLE_ENDIAN);

    /** The image must have been made with fast_commit. */
    public FastCommit(Image image, int features) {
      this.image = image;
      add(9, new byte[0], features, SEQUENCE);
    }

    /** Logs the fields that the inode at this offset in another image has. */
    public FastCommit inode(long number, Image from, long offset) {
      return add(FastCommitLog.INODE, from.read(offset, 160), number);
    }

    public FastCommit addRange(long inode, long logical, int length, long start) {
      return add(FastCommitLog.ADD_RANGE, new byte[0], inode, logical, length, start);
    }

    public FastCommit deleteRange(long inode, long logical, long length) {
      return add(FastCommitLog.DELETE_RANGE, new byte[0], inode, logical, length);
    }

    public FastCommit create(long parent, String name, long inode) {
      return add(FastCommitLog.CREATE, name.getBytes(StandardCharsets.UTF_8), parent, inode);
    }

    public FastCommit link(long parent, String name, long inode) {
      return add(FastCommitLog.LINK, name.getBytes(StandardCharsets.UTF_8), parent, inode);
    }

    public FastCommit unlink(long parent, String name, long inode) {
      return add(FastCommitLog.UNLINK, name.getBytes(StandardCharsets.UTF_8), parent, inode);
    }

    private FastCommit add(int type, byte[] rest, long... words) {
      block.putShort((short) type).putShort((short) (Integer.BYTES * words.length + rest.length));
      for (long word : words) {
        block.putInt((int) word);
      }
      block.put(rest);
      return this;
    }

    /** Where the commit is in the image. */
    public long offset() {
      long length = Damage.to(image).at(JOURNAL_SUPERBLOCK).get("maxlen");
      return image.blockOf("<8>", length - AREA_BLOCKS + 1) * BLOCK;
    }

    /** After {@link #write}, how many bytes come before the checksum. */
    public int length() {
      return block.position();
    }

    public Image write() {
      block.putShort((short) 8).putShort((short) (BLOCK - block.position() - 2)).putInt(SEQUENCE);
      long offset = offset();
      image.write(offset, block.array());
      image.put(offset + length(), 4, Crc.crc32c(0, image.read(offset, length())));
      Damage damage = Damage.to(image);
      damage
          .at(JOURNAL_SUPERBLOCK)
          .set("feature_incompat", 0x20)
          .set("num_fc_blocks", AREA_BLOCKS)
          .set("sequence", SEQUENCE)
          .set("start", 1);
      return damage.at(SUPERBLOCK).flip("feature_incompat", 0x4).image();
    }
  }
}
