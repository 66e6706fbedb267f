package pfsck.repair.write;

import static pfsck.repair.write.UndoFormat.KEY_SIZE;
import static pfsck.repair.write.UndoFormat.checksum;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import pfsck.base.io.Device;
import pfsck.base.io.Overlay;
import pfsck.ext4.format.Superblock;

/** An undo file, ours or e2fsprogs', all of whose checksums have been verified. */
public final class UndoFile {
  private static final int SMALLEST_BLOCK = 1024;
  private static final int LARGEST_BLOCK = 1 << 20;

  private record Key(long position, long offset, int length) {}

  private final Device file;
  private final int blockSize;
  private final int deviceBlockSize;
  private final Superblock after;
  private final List<Key> keys = new ArrayList<>();

  /**
   * Reads and verifies the whole file, which must stay open.
   *
   * @throws IOException with what is wrong, as words that follow the file's name
   */
  public UndoFile(Device file) throws IOException {
    this.file = file;
    if (!hasMagic(file)) {
      throw new IOException("is not an undo file");
    }
    ByteBuffer header = read(0, UndoFormat.HEADER_SIZE);
    requireUsable(header);
    blockSize = blockSize(header.getInt(UndoFormat.BLOCK_SIZE));
    deviceBlockSize = blockSize(header.getInt(UndoFormat.DEVICE_BLOCK_SIZE));
    long superblockAt = position(header.getLong(UndoFormat.SUPERBLOCK_AT));
    after = UndoFormat.invertMagic(new Superblock(read(superblockAt, Superblock.SIZE)));
    require(
        checksum(after.bytes(), Superblock.SIZE) == header.getInt(UndoFormat.SUPERBLOCK_CHECKSUM),
        "its superblock fails its checksum");
    long count = header.getLong(UndoFormat.KEY_COUNT);
    require(count >= 0, "its header is impossible");
    for (long at = position(header.getLong(UndoFormat.KEYS_AT)); keys.size() < count; ) {
      at = readKeys(at, (int) Math.min(count - keys.size(), UndoFormat.keysPerBlock(blockSize)));
    }
  }

  /** Whether this starts as an undo file does, complete or not. */
  public static boolean hasMagic(Device file) throws IOException {
    return file.size() >= Long.BYTES && file.read(0, Long.BYTES).getLong() == UndoFormat.MAGIC;
  }

  private static void requireUsable(ByteBuffer header) throws IOException {
    require(
        checksum(header, UndoFormat.HEADER_CHECKSUM) == header.getInt(UndoFormat.HEADER_CHECKSUM),
        "its header fails its checksum");
    if ((header.getInt(UndoFormat.STATE) & UndoFormat.COMPLETE) == 0) {
      throw new IOException(
          "was never finished; if pfsck repair began it, the file system was not changed");
    }
    if (header.getInt(UndoFormat.INCOMPATIBLE) != 0
        || header.getInt(UndoFormat.READ_ONLY_COMPATIBLE) != 0
        || header.getLong(UndoFormat.DEVICE_OFFSET) != 0) {
      throw new IOException("uses an offset or a feature that pfsck does not know; try e2undo");
    }
  }

  private long readKeys(long start, int count) throws IOException {
    ByteBuffer block = read(start, blockSize);
    int stored = block.getInt(UndoFormat.KEYS_CHECKSUM);
    require(
        block.getInt(0) == UndoFormat.KEYS_MAGIC
            && checksum(block.putInt(UndoFormat.KEYS_CHECKSUM, 0), blockSize) == stored,
        "a block of keys fails its checksum");
    long at = start + blockSize;
    for (int key = KEY_SIZE; key <= count * KEY_SIZE; key += KEY_SIZE) {
      long target = block.getLong(key);
      int length = block.getInt(key + UndoFormat.KEY_LENGTH);
      require(
          target >= 0
              && target < Long.MAX_VALUE / LARGEST_BLOCK
              && length > 0
              && length <= UndoFormat.LONGEST_KEY * blockSize,
          "a key is impossible");
      require(
          checksum(read(at, length), length) == block.getInt(key + UndoFormat.KEY_CHECKSUM),
          "the copy of block " + target + " fails its checksum");
      keys.add(new Key(at, target * deviceBlockSize, length));
      at += ((long) length + blockSize - 1) / blockSize * blockSize;
    }
    return at;
  }

  private static int blockSize(int stored) throws IOException {
    require(
        Integer.bitCount(stored) == 1 && stored >= SMALLEST_BLOCK && stored <= LARGEST_BLOCK,
        "its block size is impossible");
    return stored;
  }

  private long position(long block) throws IOException {
    require(block >= 0 && block <= file.size() / blockSize, "it is cut short");
    return block * blockSize;
  }

  private ByteBuffer read(long position, int length) throws IOException {
    require(position <= file.size() - length, "it is cut short");
    return file.read(position, length);
  }

  private static void require(boolean holds, String otherwise) throws IOException {
    if (!holds) {
      throw new IOException("is damaged: " + otherwise);
    }
  }

  /** The superblock as the change left it. */
  Superblock after() {
    return after;
  }

  int deviceBlockSize() {
    return deviceBlockSize;
  }

  /** Whether every saved block lies within a device of this size. */
  boolean fits(long size) {
    return keys.stream().allMatch(key -> key.offset <= size - key.length);
  }

  /** The device as it was before the change. Of two copies of a block, the first is the older. */
  Overlay restoredOn(Device device) throws IOException {
    Overlay overlay = new Overlay(device);
    for (int i = keys.size() - 1; i >= 0; i--) {
      Key key = keys.get(i);
      overlay.copy(file, key.position, key.offset, key.length);
    }
    return overlay;
  }
}
