package pfsck.repair.write;

import static pfsck.repair.write.UndoFormat.KEY_SIZE;
import static pfsck.repair.write.UndoFormat.checksum;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import pfsck.base.io.Device;
import pfsck.base.io.Overlay.Range;
import pfsck.ext4.format.Superblock;

/** Writes an undo file. Its header says that it is complete only once all the rest is synced. */
final class UndoWriter {
  private static final int SUPERBLOCK_BLOCK = 1;
  private static final int FIRST_KEY_BLOCK = 2;

  private final int blockSize;
  private final List<Range> keys;

  /** Each range is whole blocks, and at most {@link UndoFormat#LONGEST_KEY} of them. */
  UndoWriter(int blockSize, List<Range> keys) {
    this.blockSize = blockSize;
    this.keys = keys;
  }

  long size() {
    long keyBlocks = (keys.size() - 1L) / UndoFormat.keysPerBlock(blockSize) + 1L;
    return (FIRST_KEY_BLOCK + keyBlocks) * blockSize + keys.stream().mapToLong(Range::length).sum();
  }

  void write(Storage file, Device old, Superblock after) throws IOException {
    file.write(0, header(after, 0));
    file.write((long) SUPERBLOCK_BLOCK * blockSize, UndoFormat.invertMagic(after).bytes());
    long at = (long) FIRST_KEY_BLOCK * blockSize;
    int perBlock = UndoFormat.keysPerBlock(blockSize);
    for (int from = 0; from < keys.size(); from += perBlock) {
      at = writeKeys(file, old, keys.subList(from, Math.min(keys.size(), from + perBlock)), at);
    }
    file.sync();
    file.write(0, header(after, UndoFormat.COMPLETE));
    file.sync();
  }

  private long writeKeys(Storage file, Device old, List<Range> ranges, long start)
      throws IOException {
    ByteBuffer block = UndoFormat.zeros(blockSize).putInt(0, UndoFormat.KEYS_MAGIC);
    long at = start + blockSize;
    int key = KEY_SIZE;
    for (Range range : ranges) {
      ByteBuffer bytes = old.read(range.offset(), (int) range.length());
      block.putLong(key, range.offset() / blockSize);
      block.putInt(key + UndoFormat.KEY_CHECKSUM, checksum(bytes, bytes.limit()));
      block.putInt(key + UndoFormat.KEY_LENGTH, bytes.limit());
      file.write(at, bytes);
      at += range.length();
      key += KEY_SIZE;
    }
    file.write(start, block.putInt(UndoFormat.KEYS_CHECKSUM, checksum(block, blockSize)));
    return at;
  }

  private ByteBuffer header(Superblock after, int state) {
    ByteBuffer header =
        UndoFormat.zeros(UndoFormat.HEADER_SIZE)
            .putLong(0, UndoFormat.MAGIC)
            .putLong(UndoFormat.KEY_COUNT, keys.size())
            .putLong(UndoFormat.SUPERBLOCK_AT, SUPERBLOCK_BLOCK)
            .putLong(UndoFormat.KEYS_AT, FIRST_KEY_BLOCK)
            .putInt(UndoFormat.BLOCK_SIZE, blockSize)
            .putInt(UndoFormat.DEVICE_BLOCK_SIZE, blockSize)
            .putInt(UndoFormat.SUPERBLOCK_CHECKSUM, checksum(after.bytes(), Superblock.SIZE))
            .putInt(UndoFormat.STATE, state);
    return header.putInt(UndoFormat.HEADER_CHECKSUM, checksum(header, UndoFormat.HEADER_CHECKSUM));
  }
}
