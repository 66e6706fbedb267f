package pfsck.ext4.format;

import java.util.ArrayList;
import java.util.List;
import pfsck.base.collect.Bitmap;
import pfsck.ext4.format.GroupTable.Field;

/**
 * The blocks that belong to no inode: superblocks, descriptors, bitmaps, inode tables and the MMP
 * block. Thread-safe once made.
 */
public final class FixedMetadata {
  /** The fields of a descriptor that give a place. */
  public static final List<Field> PLACES =
      List.of(Field.BLOCK_BITMAP, Field.INODE_BITMAP, Field.INODE_TABLE);

  /** A place that is out of range, or that something met earlier has taken. */
  public record Misplaced(int group, Field field) {}

  private final Layout layout;

  /** Under bigalloc several structures share a cluster, so overlaps are judged by block. */
  private final Bitmap blocks;

  private final Bitmap clusters;
  private final List<Misplaced> misplaced = new ArrayList<>();
  private final boolean mmpPlaced;

  public FixedMetadata(Layout layout, GroupTable groups) {
    this.layout = layout;
    blocks = new Bitmap(layout.blocks() - layout.firstBlock());
    clusters = layout.clusterShift() == 0 ? blocks : new Bitmap(layout.clusters());
    for (int group = 0; group < layout.groups(); group++) {
      take(layout.groupStart(group), layout.headerEnd(group));
    }
    for (int group = 0; group < layout.groups(); group++) {
      for (Field field : PLACES) {
        long start = groups.get(group, field);
        if (!inRange(layout, group, field, start) || !tryTake(start, length(layout, field))) {
          misplaced.add(new Misplaced(group, field));
        }
      }
    }
    long mmp = layout.superblock().get(Superblock.Field.MMP_BLOCK);
    mmpPlaced = layout.has(Feature.MMP) && layout.contains(mmp, 1) && tryTake(mmp, 1);
  }

  /** Whether a bitmap or inode table may start here: in its own group, or under flex_bg in any. */
  public static boolean inRange(Layout layout, int group, Field field, long start) {
    int length = length(layout, field);
    return layout.contains(start, length)
        && (layout.has(Feature.FLEX_BG)
            || (start >= layout.groupStart(group) && start + length <= layout.groupEnd(group)));
  }

  private static int length(Layout layout, Field field) {
    return field == Field.INODE_TABLE ? layout.inodeTableBlocks() : 1;
  }

  /** Whether a block, which must be inside the file system, is fixed metadata. */
  public boolean contains(long block) {
    return blocks.get(block - layout.firstBlock());
  }

  /** The clusters that hold any, numbered as by {@link Layout#clusterOf}. */
  public Bitmap clusters() {
    return clusters;
  }

  public List<Misplaced> misplaced() {
    return misplaced;
  }

  public boolean isMmpPlaced() {
    return mmpPlaced;
  }

  private boolean tryTake(long start, int length) {
    long from = start - layout.firstBlock();
    if (blocks.nextSet(from, from + length) < from + length) {
      return false;
    }
    take(start, start + length);
    return true;
  }

  private void take(long start, long end) {
    blocks.setUnshared(start - layout.firstBlock(), end - layout.firstBlock());
    if (layout.clusterShift() > 0 && start < end) {
      clusters.setUnshared(layout.clusterOf(start), layout.clusterOf(end - 1) + 1);
    }
  }
}
