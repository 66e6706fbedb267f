package pfsck.differential;

import static pfsck.differential.Crc.crc16;
import static pfsck.differential.Crc.crc32c;
import static pfsck.differential.Crc.le32;

import java.nio.ByteBuffer;
import java.util.Arrays;
import pfsck.differential.Site.Seal;

/**
 * How each checksum is computed. A seal goes by the damaged bytes wherever a reader would, so that
 * the damage gets past the checksum and reaches the rule behind it.
 */
final class Seals {
  private final Shape shape;
  private final int seed;

  Seals(Shape shape) {
    this.shape = shape;
    seed =
        shape.incompat(0x2000) ? (int) shape.get("checksum_seed") : crc32c(~0, shape.bytes("uuid"));
  }

  /** The seed of an inode's own checksum, and of those in its blocks. */
  int inodeSeed(long number, int generation) {
    return crc32c(crc32c(seed, le32(number)), le32(generation));
  }

  Seal superblock(long at) {
    return trailing(~0, at, 1020, 1020);
  }

  Seal mmp(long at) {
    return trailing(seed, at, 1020, 1020);
  }

  Seal descriptor(int group, long at) {
    if (shape.metadataChecksums) {
      return patch -> {
        byte[] bytes = patch.read(at, shape.descriptorSize).putShort(0x1E, (short) 0).array();
        patch.put(at + 0x1E, 2, crc32c(crc32c(seed, le32(group)), bytes));
      };
    }
    if (!shape.groupChecksums) {
      return Seal.NONE;
    }
    return patch -> {
      byte[] bytes = patch.read(at, shape.descriptorSize).array();
      int crc = crc16(crc16(0xFFFF, shape.bytes("uuid"), 0, 16), le32(group), 0, 4);
      patch.put(at + 0x1E, 2, crc16(crc16(crc, bytes, 0, 0x1E), bytes, 0x20, bytes.length));
    };
  }

  /** A bitmap's checksum is in its descriptor, whose own checksum then changes. */
  Seal bitmap(int group, long at, int bits, int lowField) {
    long descriptor = shape.descriptor(group);
    return ifEnabled(
        patch -> {
          int crc = crc32c(seed, patch.read(at, bits / 8).array());
          patch.put(descriptor + lowField, 2, crc);
          if (shape.descriptorSize > 32) {
            patch.put(descriptor + lowField + 0x20, 2, crc >>> 16);
          }
          descriptor(group, descriptor).apply(patch);
        });
  }

  Seal inode(long number, long at) {
    return ifEnabled(
        patch -> {
          ByteBuffer inode = patch.read(at, shape.inodeSize);
          if (Arrays.equals(inode.array(), new byte[shape.inodeSize])) {
            return; // An inode that was never used has no checksum.
          }
          boolean wide = shape.inodeSize > 128 && inode.getChar(0x80) >= 4;
          inode.putShort(0x7C, (short) 0);
          if (wide) {
            inode.putShort(0x82, (short) 0);
          }
          int crc = crc32c(inodeSeed(number, inode.getInt(0x64)), inode.array());
          patch.put(at + 0x7C, 2, crc);
          if (wide) {
            patch.put(at + 0x82, 2, crc >>> 16);
          }
        });
  }

  Seal extentBlock(int inodeSeed, long at) {
    return ifEnabled(
        patch -> {
          int tail = 12 + 12 * patch.read(at, 12).getChar(4);
          if (tail + 4 <= shape.blockSize) {
            trailing(inodeSeed, at, tail, tail).apply(patch);
          }
        });
  }

  Seal directoryLeaf(int inodeSeed, long at) {
    return trailing(inodeSeed, at, shape.blockSize - 12, shape.blockSize - 4);
  }

  /** Covers the entries in use and the tail, which follows the last possible entry. */
  Seal index(int inodeSeed, long at, int countOffset) {
    return ifEnabled(
        patch -> {
          ByteBuffer block = patch.read(at, shape.blockSize);
          int tail = countOffset + 8 * block.getChar(countOffset);
          int used = countOffset + 8 * block.getChar(countOffset + 2);
          if (tail + 8 <= shape.blockSize && used <= shape.blockSize) {
            int crc = crc32c(inodeSeed, block.array(), 0, used);
            crc = crc32c(crc32c(crc, le32(block.getInt(tail))), le32(0));
            patch.put(at + tail + 4, 4, crc);
          }
        });
  }

  Seal attributeBlock(long block) {
    long at = block * shape.blockSize;
    return ifEnabled(
        patch -> {
          byte[] bytes = patch.read(at, shape.blockSize).putInt(0x10, 0).array();
          patch.put(at + 0x10, 4, crc32c(withBlock(seed, block), bytes));
        });
  }

  Seal orphanBlock(int inodeSeed, long block) {
    int size = shape.blockSize;
    return trailing(withBlock(inodeSeed, block), block * size, size - 8, size - 4);
  }

  /** The journal's checksums are big-endian, and cover their own field as zeros. */
  static Seal journal(int seed, long at, int length, int field) {
    return patch -> {
      byte[] bytes = patch.read(at, length).putInt(field, 0).array();
      patch.put(at + field, 4, Integer.reverseBytes(crc32c(seed, bytes)));
    };
  }

  private static int withBlock(int seed, long block) {
    return crc32c(crc32c(seed, le32(block)), le32(block >>> 32));
  }

  private Seal trailing(int start, long at, int covered, int field) {
    return ifEnabled(
        patch -> patch.put(at + field, 4, crc32c(start, patch.read(at, covered).array())));
  }

  private Seal ifEnabled(Seal seal) {
    return shape.metadataChecksums ? seal : Seal.NONE;
  }
}
