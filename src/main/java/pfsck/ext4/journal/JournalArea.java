package pfsck.ext4.journal;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.function.LongUnaryOperator;
import pfsck.base.io.Buffers;
import pfsck.base.io.Device;

/** The blocks of a journal, in a file or on a device of its own. Not thread-safe. */
public final class JournalArea {
  private static final int WINDOW_SIZE = 1 << 18;

  private final Device device;
  private final int blockSize;
  private final long header;
  private final long length;
  private final LongUnaryOperator map;
  private ByteBuffer window = ByteBuffer.allocate(0);
  private long windowStart;
  private int windowBlocks;

  /**
   * Describes a journal.
   *
   * @param header the block that holds the journal's superblock
   * @param map gives the device's block for each of the journal's, below {@code length}
   */
  JournalArea(Device device, int blockSize, long header, long length, LongUnaryOperator map) {
    this.device = device;
    this.blockSize = blockSize;
    this.header = header;
    this.length = length;
    this.map = map;
  }

  public Device device() {
    return device;
  }

  public int blockSize() {
    return blockSize;
  }

  public long header() {
    return header;
  }

  public long length() {
    return length;
  }

  /** Where a block is on the device, in bytes. */
  public long offsetOf(long block) {
    return map.applyAsLong(block) * blockSize;
  }

  public JournalSuperblock readSuperblock() throws IOException {
    return new JournalSuperblock(device.read(offsetOf(header), JournalSuperblock.SIZE));
  }

  /** Reads a block into a buffer of its own. */
  public ByteBuffer read(long block) throws IOException {
    return device.read(offsetOf(block), blockSize);
  }

  /** Reads the first of {@code wanted} blocks that will be asked for. Valid until the next call. */
  public ByteBuffer readAhead(long block, long wanted) throws IOException {
    if (block < windowStart || block >= windowStart + windowBlocks) {
      long most = Math.min(Math.min(wanted, length - block), WINDOW_SIZE / blockSize);
      long offset = offsetOf(block);
      int count = 1;
      while (count < most && offsetOf(block + count) == offset + (long) count * blockSize) {
        count++;
      }
      window = window.capacity() == 0 ? Buffers.aligned(WINDOW_SIZE) : window;
      windowBlocks = 0;
      device.read(offset, window.clear().limit(count * blockSize));
      windowStart = block;
      windowBlocks = count;
    }
    int at = (int) (block - windowStart) * blockSize;
    return window.slice(at, blockSize).order(ByteOrder.LITTLE_ENDIAN);
  }

  /** Drops what was read ahead, which a mounted file system may have changed since. */
  void forget() {
    windowBlocks = 0;
  }
}
