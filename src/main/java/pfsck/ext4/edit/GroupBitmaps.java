package pfsck.ext4.edit;

import it.unimi.dsi.fastutil.ints.Int2ObjectAVLTreeMap;
import it.unimi.dsi.fastutil.ints.Int2ObjectMap;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;
import pfsck.ext4.format.GroupTable;
import pfsck.ext4.format.GroupTable.Field;
import pfsck.ext4.format.Layout;

/**
 * The block bitmaps or the inode bitmaps of the groups that an edit has touched.
 *
 * <p>Going by the disk, a wrong count or checksum stays as wrong as it was, so that releasing an
 * orphan cannot hide damage from the check that follows. Going by what was counted, both are set
 * afresh.
 */
final class GroupBitmaps {
  /** Which of a group's two bitmaps, with the descriptor's fields for it. */
  enum Kind {
    BLOCKS(
        Field.BLOCK_BITMAP,
        Field.FREE_CLUSTERS,
        Field.BLOCK_BITMAP_CHECKSUM,
        GroupTable.BLOCK_UNINIT),
    INODES(
        Field.INODE_BITMAP,
        Field.FREE_INODES,
        Field.INODE_BITMAP_CHECKSUM,
        GroupTable.INODE_UNINIT);

    private final Field place;
    private final Field free;
    private final Field checksum;
    private final int uninitialised;

    Kind(Field place, Field free, Field checksum, int uninitialised) {
      this.place = place;
      this.free = free;
      this.checksum = checksum;
      this.uninitialised = uninitialised;
    }
  }

  private record Page(BitSet bits, long freeError, long checksumError) {}

  private final Editor editor;
  private final Layout layout;
  private final Kind kind;
  private final @Nullable Counted counted;
  private final Int2ObjectMap<Page> changed = new Int2ObjectAVLTreeMap<>();
  private int lastGroup = -1;
  private Page last = new Page(new BitSet(), 0, 0);

  GroupBitmaps(Editor editor, Kind kind, @Nullable Counted counted) {
    this.editor = editor;
    this.layout = editor.layout();
    this.kind = kind;
    this.counted = counted;
  }

  /** How many of a group's bits stand for something. */
  int size(int group) {
    return kind == Kind.BLOCKS ? layout.clustersIn(group) : layout.inodesPerGroup();
  }

  /** A group's bits, to look at only. */
  BitSet read(int group) throws IOException {
    return page(group).bits;
  }

  /** A group's bits, which {@link #flush} will write. */
  BitSet change(int group) throws IOException {
    Page page = page(group);
    changed.put(group, page);
    return page.bits;
  }

  private Page page(int group) throws IOException {
    if (group != lastGroup) {
      last = changed.containsKey(group) ? changed.get(group) : load(group);
      lastGroup = group;
    }
    return last;
  }

  private Page load(int group) throws IOException {
    BitSet bits = new BitSet();
    long checksumError = 0;
    long place = editor.get(group, kind.place);
    if (counted != null) {
      bits = kind == Kind.BLOCKS ? counted.clustersOf(group) : counted.inodesOf(group);
    } else if (editor.fs().groups().isUninitialised(group, kind.uninitialised)) {
      if (kind == Kind.BLOCKS) {
        markMetadata(group, bits);
      }
    } else if (place == 0) {
      bits.set(0, size(group));
    } else {
      ByteBuffer block = editor.fs().readBlock(place);
      checksumError = checksum(block) ^ editor.get(group, kind.checksum);
      return new Page(
          BitSet.valueOf(block), freeError(group, BitSet.valueOf(block)), checksumError);
    }
    bits.set(size(group), Byte.SIZE * layout.blockSize());
    return new Page(bits, counted == null ? freeError(group, bits) : 0, checksumError);
  }

  private long freeError(int group, BitSet bits) {
    return editor.get(group, kind.free) - free(group, bits);
  }

  private int free(int group, BitSet bits) {
    return size(group) - bits.get(0, size(group)).cardinality();
  }

  /** An uninitialised group holds only its header, and under flex_bg any group's tables. */
  private void markMetadata(int group, BitSet bits) {
    mark(group, bits, layout.groupStart(group), layout.headerEnd(group));
    for (int other = 0; other < layout.groups(); other++) {
      for (Field field : new Field[] {Field.BLOCK_BITMAP, Field.INODE_BITMAP, Field.INODE_TABLE}) {
        long start = editor.get(other, field);
        int length = field == Field.INODE_TABLE ? layout.inodeTableBlocks() : 1;
        mark(group, bits, start, start == 0 ? 0 : start + length);
      }
    }
  }

  private void mark(int group, BitSet bits, long start, long end) {
    long from = Math.max(start, layout.groupStart(group));
    long to = Math.min(end, layout.groupEnd(group));
    if (from < to) {
      long base = (long) group * perGroup();
      bits.set((int) (layout.clusterOf(from) - base), (int) (layout.clusterOf(to - 1) - base + 1));
    }
  }

  private int perGroup() {
    return kind == Kind.BLOCKS ? layout.clustersPerGroup() : layout.inodesPerGroup();
  }

  private long checksum(ByteBuffer block) {
    return layout.hasChecksums() ? editor.checksums().ofBitmap(block, 0, perGroup()) : 0;
  }

  void flush() throws IOException {
    for (Int2ObjectMap.Entry<Page> entry : changed.int2ObjectEntrySet()) {
      int group = entry.getIntKey();
      Page page = entry.getValue();
      long place = editor.get(group, kind.place);
      if (place == 0) {
        continue;
      }
      ByteBuffer block = editor.newBlock().put(0, page.bits.toByteArray());
      editor.writeBlock(place, block);
      editor.set(group, kind.free, Math.max(0, free(group, page.bits) + page.freeError));
      editor.set(group, Field.FLAGS, editor.get(group, Field.FLAGS) & ~kind.uninitialised);
      if (layout.hasChecksums()) {
        editor.set(group, kind.checksum, checksum(block) ^ page.checksumError);
      }
    }
  }
}
