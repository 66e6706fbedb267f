package pfsck.ext4.edit;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;
import pfsck.base.collect.Bitmap;
import pfsck.ext4.format.GroupTable;
import pfsck.ext4.format.GroupTable.Field;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Views;

/** Marks, allocates and frees blocks and inodes. Blocks go by whole clusters. Not thread-safe. */
public final class Space {
  private final Editor editor;
  private final Layout layout;
  private final @Nullable Counted counted;
  private final GroupBitmaps clusters;
  private final GroupBitmaps inodes;
  private final BitSet fullGroups = new BitSet();

  /** The groups that have no free cluster but those that are held. */
  private final BitSet heldGroups = new BitSet();

  Space(Editor editor, @Nullable Counted counted) {
    this.editor = editor;
    this.layout = editor.layout();
    this.counted = counted;
    this.clusters = new GroupBitmaps(editor, GroupBitmaps.Kind.BLOCKS, counted);
    this.inodes = new GroupBitmaps(editor, GroupBitmaps.Kind.INODES, counted);
  }

  public boolean usesBlock(long block) throws IOException {
    long cluster = layout.clusterOf(block);
    int perGroup = layout.clustersPerGroup();
    return clusters.read((int) (cluster / perGroup)).get((int) (cluster % perGroup));
  }

  /** Whether every one of these blocks is in use. They must lie inside the file system. */
  public boolean usesBlocks(long start, long count) throws IOException {
    int perGroup = layout.clustersPerGroup();
    long end = layout.clusterOf(start + count - 1) + 1;
    for (long cluster = layout.clusterOf(start), step; cluster < end; cluster += step) {
      int bit = (int) (cluster % perGroup);
      step = Math.min(end - cluster, perGroup - bit);
      if (clusters.read((int) (cluster / perGroup)).nextClearBit(bit) < bit + step) {
        return false;
      }
    }
    return true;
  }

  public boolean usesInode(long number) throws IOException {
    return inodes.read(layout.groupOfInode(number)).get(indexOf(number));
  }

  /** Marks every cluster that these blocks touch. They must lie inside the file system. */
  public void markBlocks(long start, long count, boolean used) throws IOException {
    int perGroup = layout.clustersPerGroup();
    long end = count == 0 ? 0 : layout.clusterOf(start + count - 1) + 1;
    for (long cluster = layout.clusterOf(start), step; cluster < end; cluster += step) {
      int bit = (int) (cluster % perGroup);
      step = used || counted == null ? Math.min(end - cluster, perGroup - bit) : 1;
      if (used || !isContested(cluster)) {
        int group = (int) (cluster / perGroup);
        clusters.change(group).set(bit, bit + (int) step, used);
        fullGroups.set(group, used && fullGroups.get(group));
      }
    }
  }

  boolean isContested(long cluster) {
    return counted != null && counted.isContested(cluster);
  }

  /** Takes one free cluster, at or after {@code goal} if it can, and gives its first block. */
  public long allocate(long goal) throws IOException {
    return allocate(goal, 1);
  }

  /** Takes {@code count} consecutive free blocks of one group, and gives the first. */
  public long allocate(long goal, int count) throws IOException {
    int wanted = ((count - 1) >> layout.clusterShift()) + 1;
    Bitmap held = held();
    long block = held == null ? -1 : findFree(goal, wanted, held, heldGroups);
    block = block >= 0 ? block : findFree(goal, wanted, null, fullGroups);
    if (block < 0) {
      throw new NoSpaceException(
          count == 1 ? "no block is free" : "no " + count + " consecutive blocks are free");
    }
    markBlocks(block, count, true);
    if (counted != null) {
      counted.allocated(block, count);
    }
    return block;
  }

  private @Nullable Bitmap held() {
    return counted == null ? null : counted.held().orElse(null);
  }

  /** Whether this many clusters can be allocated that the device does not depend on. */
  boolean hasSpare(long goal, long count) throws IOException {
    Bitmap held = held();
    long left = count;
    for (int step = 0; held != null && left > 0 && step < layout.groups(); step++) {
      int group = (int) ((layout.groupOfBlock(goal) + (long) step) % layout.groups());
      int bit = heldGroups.get(group) ? -1 : findFreeIn(group, 0, 1, held);
      heldGroups.set(group, bit < 0);
      for (; bit >= 0 && left > 0; bit = findFreeIn(group, bit + 1, 1, held)) {
        left--;
      }
    }
    return left <= 0;
  }

  /** The first block of a run, or -1. {@code full} remembers the groups not to search again. */
  private long findFree(long goal, int wanted, @Nullable Bitmap held, BitSet full)
      throws IOException {
    int perGroup = layout.clustersPerGroup();
    long first = layout.contains(goal, 1) ? layout.clusterOf(goal) : 0;
    for (int step = 0; step <= layout.groups(); step++) {
      int group = (int) ((first / perGroup + step) % layout.groups());
      int from = step == 0 ? (int) (first % perGroup) : 0;
      int bit = full.get(group) ? -1 : findFreeIn(group, from, wanted, held);
      if (bit >= 0) {
        long block = layout.firstBlockOfCluster((long) group * perGroup + bit);
        if (layout.contains(block, (long) wanted << layout.clusterShift())) {
          return block;
        }
      } else if (from == 0 && wanted == 1) {
        full.set(group);
      }
    }
    return -1;
  }

  private int findFreeIn(int group, int from, int wanted, @Nullable Bitmap held)
      throws IOException {
    BitSet bits = clusters.read(group);
    long base = (long) group * layout.clustersPerGroup();
    int size = clusters.size(group);
    for (int bit = bits.nextClearBit(from); bit + wanted <= size; ) {
      int end = bit + wanted;
      int used = bits.nextSetBit(bit);
      long kept = held == null ? base + end : held.nextSet(base + bit, base + end);
      if (held != null && kept < base + end) {
        bit = bits.nextClearBit((int) (held.nextClear(kept, base + size) - base));
      } else if (used >= 0 && used < end) {
        bit = bits.nextClearBit(used);
      } else {
        return bit;
      }
    }
    return -1;
  }

  /** The number of a free inode. It stays free until it is marked or created. */
  public long findFreeInode() throws IOException {
    for (int group = 0; group < layout.groups(); group++) {
      long base = (long) group * layout.inodesPerGroup() + 1;
      int reserved = (int) Math.max(0, Math.min(layout.firstInode() - base, inodes.size(group)));
      int bit = inodes.read(group).nextClearBit(reserved);
      if (bit < inodes.size(group) && editor.fs().hasInode(base + bit)) {
        return base + bit;
      }
    }
    throw new NoSpaceException("no inode is free");
  }

  /** Marks an inode, and counts it among its group's directories if it is one. */
  public void markInode(long number, boolean used, boolean directory) throws IOException {
    int group = layout.groupOfInode(number);
    if (used) {
      initialiseUpTo(number);
    }
    if (usesInode(number) == used) {
      return;
    }
    inodes.change(group).set(indexOf(number), used);
    if (directory) {
      long count = editor.get(group, Field.DIRECTORIES) + (used ? 1 : -1);
      editor.set(group, Field.DIRECTORIES, Math.max(0, count));
    }
  }

  /** Brings an inode into the used part of its table, with no stale bytes in those before it. */
  private void initialiseUpTo(long number) throws IOException {
    int group = layout.groupOfInode(number);
    int initialised = editor.fs().groups().initialisedInodes(group);
    if (indexOf(number) < initialised) {
      return;
    }
    for (long stale = number - indexOf(number) + initialised; stale < number; stale++) {
      ByteBuffer bytes = editor.fs().readInode(stale).buffer();
      if (!usesInode(stale) && !Views.isZero(bytes, 0, layout.inodeSize())) {
        editor.write(editor.fs().inodeOffset(stale), Editor.zeros(layout.inodeSize()));
      }
    }
    rewriteInodeBitmap(group);
    rewriteBlockBitmap(group);
    editor.set(group, Field.FLAGS, editor.get(group, Field.FLAGS) & ~GroupTable.INODE_UNINIT);
    editor.set(group, Field.UNUSED_INODES, layout.inodesPerGroup() - indexOf(number) - 1L);
  }

  /** Has a flush write this group's block bitmap, free count and checksum. */
  public void rewriteBlockBitmap(int group) throws IOException {
    clusters.change(group);
  }

  /** Has a flush write this group's inode bitmap, free count and checksum. */
  public void rewriteInodeBitmap(int group) throws IOException {
    inodes.change(group);
  }

  private int indexOf(long inode) {
    return (int) ((inode - 1) % layout.inodesPerGroup());
  }

  void flush() throws IOException {
    clusters.flush();
    inodes.flush();
  }
}
