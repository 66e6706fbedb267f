package pfsck.repair.write;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import pfsck.ext4.format.Crc32c;
import pfsck.ext4.format.Superblock;

/**
 * The layout of e2undo's files: a header, the superblock as the change left it, then blocks of
 * keys, each followed by the old bytes that its keys describe. docs/repair.md has the tables.
 */
final class UndoFormat {
  static final long MAGIC =
      ByteBuffer.wrap("E2UNDO02".getBytes(StandardCharsets.US_ASCII))
          .order(ByteOrder.LITTLE_ENDIAN)
          .getLong();

  static final int KEY_COUNT = 0x8;
  static final int SUPERBLOCK_AT = 0x10;
  static final int KEYS_AT = 0x18;
  static final int BLOCK_SIZE = 0x20;
  static final int DEVICE_BLOCK_SIZE = 0x24;
  static final int SUPERBLOCK_CHECKSUM = 0x28;
  static final int STATE = 0x2C;
  static final int INCOMPATIBLE = 0x34;
  static final int READ_ONLY_COMPATIBLE = 0x38;
  static final int DEVICE_OFFSET = 0x40;
  static final int HEADER_CHECKSUM = 0x1FC;
  static final int HEADER_SIZE = 512;
  static final int COMPLETE = 1;

  static final int KEYS_MAGIC = 0xCADE_CADE;
  static final int KEYS_CHECKSUM = 0x4;

  /** The size of a key, and of the header of a block of them. */
  static final int KEY_SIZE = 16;

  static final int KEY_CHECKSUM = 0x8;
  static final int KEY_LENGTH = 0xC;

  /** One key describes at most this many of the file's blocks. */
  static final int LONGEST_KEY = 512;

  private UndoFormat() {}

  static ByteBuffer zeros(int size) {
    return ByteBuffer.allocate(size).order(ByteOrder.LITTLE_ENDIAN);
  }

  static int checksum(ByteBuffer bytes, int length) {
    return new Crc32c().of(~0, bytes, 0, length);
  }

  static int keysPerBlock(int blockSize) {
    return blockSize / KEY_SIZE - 1;
  }

  /** The copy is stored with its magic inverted, so that no tool takes the file for an image. */
  static Superblock invertMagic(Superblock superblock) {
    Superblock copy = superblock.copy();
    copy.set(Superblock.Field.MAGIC, ~copy.get(Superblock.Field.MAGIC));
    return copy;
  }
}
