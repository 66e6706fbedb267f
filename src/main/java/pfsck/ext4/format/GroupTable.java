package pfsck.ext4.format;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import pfsck.base.io.Device;

/**
 * All group descriptors, in memory. Threads may share it while none changes it; computing a
 * checksum counts as a change to that one descriptor.
 */
public final class GroupTable {
  public static final int NARROW = 32;
  public static final int WIDE = 64;
  public static final int INODE_UNINIT = 1;
  public static final int BLOCK_UNINIT = 2;
  public static final int TABLE_ZEROED = 4;

  /** The largest table that can be held, in bytes. */
  public static final long MAX_SIZE = 1L << 30;

  /**
   * A descriptor's fields, by the offsets of their halves. Narrow descriptors have only the low.
   */
  public enum Field {
    BLOCK_BITMAP(0x0, 0x20, 4), // bg_block_bitmap
    INODE_BITMAP(0x4, 0x24, 4), // bg_inode_bitmap
    INODE_TABLE(0x8, 0x28, 4), // bg_inode_table
    FREE_CLUSTERS(0xC, 0x2C, 2), // bg_free_blocks_count
    FREE_INODES(0xE, 0x2E, 2), // bg_free_inodes_count
    DIRECTORIES(0x10, 0x30, 2), // bg_used_dirs_count
    FLAGS(0x12, 0, 2), // bg_flags
    BLOCK_BITMAP_CHECKSUM(0x18, 0x38, 2), // bg_block_bitmap_csum
    INODE_BITMAP_CHECKSUM(0x1A, 0x3A, 2), // bg_inode_bitmap_csum
    UNUSED_INODES(0x1C, 0x32, 2), // bg_itable_unused
    CHECKSUM(0x1E, 0, 2); // bg_checksum

    private final int low;
    private final int high;
    private final int width;

    Field(int low, int high, int width) {
      this.low = low;
      this.high = high;
      this.width = width;
    }
  }

  private final Layout layout;
  private final ByteBuffer bytes;
  private final int size;

  private GroupTable(Layout layout) {
    this.layout = layout;
    this.size = layout.descriptorSize();
    this.bytes =
        ByteBuffer.allocateDirect(layout.descriptorBlocks() << layout.blockShift())
            .order(ByteOrder.LITTLE_ENDIAN);
  }

  /** Whether this layout's table is within {@link #MAX_SIZE}. */
  public static boolean fits(Layout layout) {
    return (long) layout.descriptorBlocks() << layout.blockShift() <= MAX_SIZE;
  }

  /**
   * Reads the primary table for {@code copy} 0, else the backup of that group. A block that would
   * lie outside the file system reads as zeros.
   */
  public static GroupTable read(Device device, Layout layout, int copy) throws IOException {
    GroupTable table = new GroupTable(layout);
    int shift = layout.blockShift();
    int longestRun = (1 << 20) >> shift;
    for (int index = 0, run; index < layout.descriptorBlocks(); index += run) {
      run = Math.max(1, Math.min(longestRun, layout.leadingDescriptorBlocks() - index));
      long block = layout.descriptorBlock(index, copy);
      if (block != 0 && layout.contains(block, run)) {
        device.read(block << shift, table.bytes.slice(index << shift, run << shift));
      }
    }
    return table;
  }

  public long get(int group, Field field) {
    int at = group * size;
    boolean wide = size >= WIDE && field.high != 0;
    if (field.width == Integer.BYTES) {
      long low = Integer.toUnsignedLong(bytes.getInt(at + field.low));
      return wide ? (long) bytes.getInt(at + field.high) << 32 | low : low;
    }
    long low = Short.toUnsignedLong(bytes.getShort(at + field.low));
    return wide ? Short.toUnsignedLong(bytes.getShort(at + field.high)) << 16 | low : low;
  }

  public void set(int group, Field field, long value) {
    put(group * size + field.low, field.width, value);
    if (size >= WIDE && field.high != 0) {
      put(group * size + field.high, field.width, value >>> (Byte.SIZE * field.width));
    }
  }

  private void put(int at, int width, long value) {
    if (width == Integer.BYTES) {
      bytes.putInt(at, (int) value);
    } else {
      bytes.putShort(at, (short) value);
    }
  }

  /** Whether an uninitialised flag is set and the file system's features give it meaning. */
  public boolean isUninitialised(int group, int flag) {
    return layout.hasGroupChecksums() && (get(group, Field.FLAGS) & flag) != 0;
  }

  /** How many inodes at the start of the group's table have ever been written. */
  public int initialisedInodes(int group) {
    if (isUninitialised(group, INODE_UNINIT)) {
      return 0;
    }
    long unused = layout.hasGroupChecksums() ? get(group, Field.UNUSED_INODES) : 0;
    return layout.inodesPerGroup() - (unused > layout.inodesPerGroup() ? 0 : (int) unused);
  }

  public int computeChecksum(int group, Checksums checksums) {
    return checksums.ofDescriptor(group, bytes, group * size, Field.CHECKSUM.low);
  }

  /** Makes a descriptor's checksum valid after a change. */
  public void seal(int group, Checksums checksums) {
    if (layout.hasGroupChecksums()) {
      set(group, Field.CHECKSUM, computeChecksum(group, checksums));
    }
  }

  /** One block of the table, as a view; {@link Layout#descriptorBlock} says where it belongs. */
  public ByteBuffer block(int index) {
    return bytes
        .slice(index << layout.blockShift(), layout.blockSize())
        .order(ByteOrder.LITTLE_ENDIAN);
  }
}
