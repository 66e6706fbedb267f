package pfsck.ext4.format;

import java.nio.ByteBuffer;

/** The block through which hosts that share a disk keep from mounting it twice. */
public record MmpBlock(ByteBuffer buffer) {
  public static final int MMP_MAGIC = 0x004D_4D50;

  /** The sequence number of a file system that nobody has open. */
  public static final int CLEAN = 0xFF4D_4D50;

  /** The sequence number while a checker has it open. */
  public static final int CHECKING = 0xE24D_4D50;

  public static final int MAGIC = 0x0; // mmp_magic
  public static final int SEQUENCE = 0x4; // mmp_seq
  public static final int TIME = 0x8; // mmp_time
  public static final int NODE_NAME = 0x10; // mmp_nodename
  public static final int DEVICE_NAME = 0x50; // mmp_bdevname
  public static final int CHECK_INTERVAL = 0x70; // mmp_check_interval
  public static final int CHECKSUM = 0x3FC; // mmp_checksum

  public int magic() {
    return buffer.getInt(MAGIC);
  }

  public int sequence() {
    return buffer.getInt(SEQUENCE);
  }

  public int checksum() {
    return buffer.getInt(CHECKSUM);
  }

  public int computeChecksum(Checksums checksums) {
    return checksums.of(buffer, 0, CHECKSUM);
  }
}
