package pfsck.ext4.format;

import java.nio.ByteBuffer;

/**
 * Computes the checksum of each kind of metadata. Not thread-safe; see {@link Crc32c} for what it
 * asks of buffers. Only meaningful where {@link Layout#hasChecksums} holds, except for descriptors.
 */
public final class Checksums {
  private static final int CRC16_POLYNOMIAL = 0xA001;
  private static final int[] CRC16 = new int[256];

  static {
    for (int i = 0; i < 256; i++) {
      int crc = i;
      for (int bit = 0; bit < 8; bit++) {
        crc = (crc >>> 1) ^ (-(crc & 1) & CRC16_POLYNOMIAL);
      }
      CRC16[i] = crc;
    }
  }

  private final Crc32c crc = new Crc32c();
  private final Layout layout;
  private final int seed;
  private final int seed16;

  public Checksums(Layout layout) {
    this.layout = layout;
    this.seed = layout.checksumSeed();
    this.seed16 = crc16(0xFFFF, layout.superblock().uuidBytes(), 0, 16);
  }

  /** The seed of an inode's own checksum, and of those of the blocks that it owns. */
  public int seedOf(long inode, int generation) {
    return Crc32c.ofInt(Crc32c.ofInt(seed, (int) inode), generation);
  }

  /** The value that {@link Inode#checksum} should have; 16 bits where the inode holds no more. */
  public int ofInode(int inodeSeed, Inode inode) {
    int stored = inode.checksum();
    inode.setChecksum(0);
    int value = crc.of(inodeSeed, inode.buffer(), inode.offset(), layout.inodeSize());
    inode.setChecksum(stored);
    return inode.hasWideChecksum() ? value : value & 0xFFFF;
  }

  /** Whether an inode has the checksum that it should have under this number. */
  public boolean matches(long number, Inode inode) {
    return inode.checksum() == ofInode(seedOf(number, inode.generation()), inode);
  }

  /** Makes an inode's checksum valid after a change, if the file system has checksums. */
  public void seal(long number, Inode inode) {
    if (layout.hasChecksums()) {
      inode.setChecksum(ofInode(seedOf(number, inode.generation()), inode));
    }
  }

  /** The CRC of a range from any seed: extent nodes, directory leaves, orphan blocks. */
  public int of(int start, ByteBuffer buffer, int offset, int length) {
    return crc.of(start, buffer, offset, length);
  }

  /** The CRC of a range from the file system's seed: bitmaps, MMP, attribute values. */
  public int of(ByteBuffer buffer, int offset, int length) {
    return crc.of(seed, buffer, offset, length);
  }

  /** The value that a descriptor should hold for a bitmap of this many bits. */
  public long ofBitmap(ByteBuffer buffer, int offset, int bits) {
    long value = Integer.toUnsignedLong(of(buffer, offset, bits / 8));
    return layout.descriptorSize() >= GroupTable.WIDE ? value : value & 0xFFFF;
  }

  public int ofAttributeBlock(long block, ByteBuffer buffer, int offset) {
    int stored = buffer.getInt(offset + Attributes.BLOCK_CHECKSUM);
    buffer.putInt(offset + Attributes.BLOCK_CHECKSUM, 0);
    int start = Crc32c.ofInt(Crc32c.ofInt(seed, (int) block), (int) (block >>> 32));
    int value = crc.of(start, buffer, offset, layout.blockSize());
    buffer.putInt(offset + Attributes.BLOCK_CHECKSUM, stored);
    return value;
  }

  /** CRC32C under metadata_csum, where the field counts as zero; else CRC16, which skips it. */
  int ofDescriptor(int group, ByteBuffer buffer, int offset, int field) {
    int after = field + Short.BYTES;
    int rest = layout.descriptorSize() - after;
    if (layout.hasChecksums()) {
      short stored = buffer.getShort(offset + field);
      buffer.putShort(offset + field, (short) 0);
      int value = crc.of(Crc32c.ofInt(seed, group), buffer, offset, layout.descriptorSize());
      buffer.putShort(offset + field, stored);
      return value & 0xFFFF;
    }
    int value = seed16;
    for (int shift = 0; shift < Integer.SIZE; shift += Byte.SIZE) {
      value = (value >>> 8) ^ CRC16[(value ^ group >>> shift) & 0xFF];
    }
    return crc16(crc16(value, buffer, offset, field), buffer, offset + after, rest);
  }

  private static int crc16(int start, ByteBuffer buffer, int offset, int length) {
    int value = start;
    for (int i = 0; i < length; i++) {
      value = (value >>> 8) ^ CRC16[(value ^ buffer.get(offset + i)) & 0xFF];
    }
    return value;
  }
}
