package pfsck.ext4.quota;

import it.unimi.dsi.fastutil.longs.Long2ObjectLinkedOpenHashMap;
import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Optional;
import pfsck.ext4.format.BlockMap;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.Inode;

/**
 * A quota file, whole or not. It is made of blocks of 1 KiB: a header, a tree with a level for each
 * byte of an id, and blocks of entries. Not thread-safe.
 */
final class QuotaFile {
  static final int BLOCK_SIZE = 1024;
  static final int ROOT = 1;
  static final int LEVELS = 4;
  static final int FAN_OUT = BLOCK_SIZE / Integer.BYTES;

  static final int MAGIC = 0x0; // dqh_magic
  static final int VERSION = 0x4; // dqh_version
  static final int BYTES_GRACE = 0x8; // dqi_bgrace
  static final int INODES_GRACE = 0xC; // dqi_igrace
  static final int BLOCKS = 0x14; // dqi_blocks
  static final int FIRST_FREE_BLOCK = 0x18; // dqi_free_blk
  static final int FIRST_BLOCK_WITH_ROOM = 0x1C; // dqi_free_entry

  /** In a block of entries: how many are in use, and where the first is. */
  static final int ENTRY_COUNT = 0x8; // dqdh_entries

  static final int ENTRIES = 0x10;

  /** In a block of entries: its neighbours in the list of those with room. */
  static final int NEXT_WITH_ROOM = 0x0; // dqdh_next_free

  static final int PREVIOUS_WITH_ROOM = 0x4; // dqdh_prev_free

  private static final int CACHED_BLOCKS = 64;

  /** What a walk of the tree meets. */
  interface Visitor {
    void entry(QuotaEntry entry, int block) throws IOException;

    /** A reference past the end of the file, which is not followed. */
    default void outside(int block, long reference) {}
  }

  private final FileSystem fs;
  private final BlockMap map;
  private final long size;

  /** The blocks before the first unwritten one, which the kernel would read as zeros. */
  private final long written;

  private final ByteBuffer header;
  private final Long2ObjectLinkedOpenHashMap<ByteBuffer> cache =
      new Long2ObjectLinkedOpenHashMap<>();

  private QuotaFile(FileSystem fs, Inode inode) throws IOException {
    this.fs = fs;
    this.map = BlockMap.of(fs, inode);
    this.size = Math.max(0, inode.size());
    this.written =
        map.runs().stream()
            .filter(BlockMap.Run::unwritten)
            .mapToLong(BlockMap.Run::logical)
            .min()
            .orElse(map.end());
    this.header = block(0);
  }

  /** The file that the superblock names, if that is an inode that can hold one. */
  static Optional<QuotaFile> open(FileSystem fs, QuotaType type) throws IOException {
    long number = fs.superblock().get(type.field());
    boolean allowed =
        number >= fs.layout().firstInode()
            || number == Inode.USER_QUOTA
            || number == Inode.GROUP_QUOTA;
    return allowed && fs.hasInode(number)
        ? Optional.of(new QuotaFile(fs, fs.readInode(number)))
        : Optional.empty();
  }

  long size() {
    return size;
  }

  /** How many blocks of 1 KiB the inode's map reaches to. */
  long mappedBlocks() {
    return (written << fs.layout().blockShift()) / BLOCK_SIZE;
  }

  long header(int field) {
    return Integer.toUnsignedLong(header.getInt(field));
  }

  boolean hasKnownVersion() {
    return size >= FIRST_BLOCK_WITH_ROOM + Integer.BYTES && header(VERSION) <= 1;
  }

  /**
   * Visits each entry that the tree leads to, once. A block is read once at each level that refers
   * to it.
   */
  void walk(long blocks, Visitor visitor) throws IOException {
    walk(ROOT, 0, Math.min(blocks, Integer.MAX_VALUE), new LongOpenHashSet(), visitor);
  }

  private void walk(int block, int level, long blocks, LongSet seen, Visitor visitor)
      throws IOException {
    ByteBuffer bytes = block(block);
    if (level == LEVELS) {
      QuotaEntry entry = new QuotaEntry(header(VERSION) != 0);
      for (int at = ENTRIES; at + entry.size() <= BLOCK_SIZE; at += entry.size()) {
        if (entry.wrap(bytes, at).isUsed()) {
          visitor.entry(entry, block);
        }
      }
      return;
    }
    for (int i = 0; i < FAN_OUT; i++) {
      long child = Integer.toUnsignedLong(bytes.getInt(i * Integer.BYTES));
      if (child >= blocks && child != 0) {
        visitor.outside(block, child);
      } else if (child != 0 && seen.add(child * LEVELS + level)) {
        walk((int) child, level + 1, blocks, seen, visitor);
      }
    }
  }

  /** The block of entries that the tree gives for an id, or 0. */
  long blockOf(long id) throws IOException {
    long block = ROOT;
    for (int level = 0; level < LEVELS && block != 0; level++) {
      block = Integer.toUnsignedLong(block(block).getInt(slot(id, level)));
    }
    return block;
  }

  /** Where, in a tree block of this level, the reference for an id is. */
  static int slot(long id, int level) {
    return (int) (id >>> (Byte.SIZE * (LEVELS - 1 - level)) & 0xFF) * Integer.BYTES;
  }

  /** Where a block is on the device, in bytes, or 0 for a hole. */
  long offsetOf(long block) {
    int shift = fs.layout().blockShift();
    long physical = map.physical((block * BLOCK_SIZE) >> shift);
    return physical == 0 ? 0 : (physical << shift) + block * BLOCK_SIZE % (1 << shift);
  }

  ByteBuffer block(long block) throws IOException {
    ByteBuffer bytes = cache.getAndMoveToLast(block);
    if (bytes == null) {
      bytes = ByteBuffer.allocate(BLOCK_SIZE).order(ByteOrder.LITTLE_ENDIAN);
      long length = Math.min(BLOCK_SIZE, size - block * BLOCK_SIZE);
      if (length > 0 && offsetOf(block) != 0) {
        fs.device().read(offsetOf(block), bytes.slice(0, (int) length));
      }
      cache.put(block, bytes);
      if (cache.size() > CACHED_BLOCKS) {
        cache.removeFirst();
      }
    }
    return bytes;
  }
}
