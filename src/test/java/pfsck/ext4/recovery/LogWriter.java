package pfsck.ext4.recovery;

import static pfsck.differential.Crc.crc32c;
import static pfsck.differential.Structure.JOURNAL_SUPERBLOCK;
import static pfsck.differential.Structure.SUPERBLOCK;
import static pfsck.ext4.recovery.Logs.BLOCK;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import pfsck.differential.Damage;
import pfsck.testing.Image;

/** Writes logs that debugfs cannot: from any block and sequence number, and in every format. */
final class LogWriter {
  static final int MAGIC = 0xC03B_3998;
  static final int LENGTH = 1024;

  private final Image image;
  private final int version;
  private final boolean wide;
  private final long journal;
  private final int seed;
  private int position;
  private int sequence;
  private int sum = ~0;

  /** The journal must be in one piece. Checksum version 0 is none. */
  LogWriter(Image image, int version, boolean wide, boolean async, int start, int sequence) {
    this.image = image;
    this.version = version;
    this.wide = wide;
    this.position = start;
    this.sequence = sequence;
    journal = image.blockOf("<8>", 0) * BLOCK;
    seed = crc32c(~0, image.read(journal + 0x30, 16));
    int features = 1 | (wide ? 2 : 0) | (async ? 4 : 0) | (version >= 2 ? 2 << version : 0);
    Damage.to(image)
        .at(JOURNAL_SUPERBLOCK)
        .set("feature_compat", version == 1 ? 1 : 0)
        .set("feature_incompat", features)
        .set("checksum_type", 4)
        .set("start", start)
        .set("sequence", sequence)
        .and()
        .at(SUPERBLOCK)
        .flip("feature_incompat", 0x4);
    int checksum = crc32c(~0, image.read(journal, 1024));
    image.put(journal + 0xFC, 4, version >= 2 ? Integer.reverseBytes(checksum) : 0);
  }

  /** Logs new contents for blocks, and returns where in the image the last copy is. */
  long blocks(Map<Long, byte[]> blocks) {
    ByteBuffer descriptor = header(1);
    List<byte[]> copies = blocks.values().stream().map(byte[]::clone).toList();
    int index = 0;
    for (long target : blocks.keySet()) {
      ByteBuffer copy = ByteBuffer.wrap(copies.get(index));
      boolean escaped = copy.getInt(0) == MAGIC;
      copy.putInt(0, escaped ? 0 : copy.getInt(0));
      int flags = (escaped ? 1 : 0) | (index > 0 ? 2 : 0) | (++index == copies.size() ? 8 : 0);
      int start = crc32c(seed, ByteBuffer.allocate(4).putInt(sequence).array());
      int checksum = version >= 2 ? crc32c(start, copy.array()) : 0;
      descriptor.putInt((int) target);
      if (version == 3) {
        descriptor.putInt(flags).putInt(0).putInt(checksum);
      } else {
        descriptor.putShort((short) checksum).putShort((short) flags);
        descriptor.put(new byte[(wide ? 4 : 0) + (version == 2 ? 2 : 0)]);
      }
      descriptor.put(new byte[index == 1 ? 16 : 0]);
    }
    long last = append(sealed(descriptor, BLOCK - 4));
    sum = crc32(sum, descriptor.array());
    for (byte[] copy : copies) {
      last = append(copy);
      sum = crc32(sum, copy);
    }
    return last;
  }

  void revoke(List<Long> blocks) {
    ByteBuffer revoke = header(5).putInt(16 + blocks.size() * (wide ? 8 : 4));
    blocks.forEach(block -> revoke.put(new byte[wide ? 4 : 0]).putInt(block.intValue()));
    append(sealed(revoke, BLOCK - 4));
  }

  /** Returns where in the image the commit block is. */
  long commit(long time) {
    ByteBuffer commit = header(2).putLong(0x30, time);
    if (version == 1) {
      commit.put((byte) 1).put((byte) 4).putInt(0x10, sum);
    }
    sum = ~0;
    sequence++;
    return append(sealed(commit, 0x10));
  }

  private ByteBuffer header(int type) {
    return ByteBuffer.allocate(BLOCK).putInt(MAGIC).putInt(type).putInt(sequence);
  }

  private byte[] sealed(ByteBuffer block, int field) {
    return version >= 2 ? block.putInt(field, crc32c(seed, block.array())).array() : block.array();
  }

  private long append(byte[] block) {
    long offset = journal + (long) position * BLOCK;
    image.write(offset, block);
    position = position == LENGTH - 1 ? 1 : position + 1;
    return offset;
  }

  private static int crc32(int start, byte[] bytes) {
    int crc = start;
    for (byte each : bytes) {
      crc ^= each << 24;
      for (int bit = 0; bit < 8; bit++) {
        crc = crc < 0 ? crc << 1 ^ 0x04C1_1DB7 : crc << 1;
      }
    }
    return crc;
  }
}
