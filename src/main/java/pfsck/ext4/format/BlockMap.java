package pfsck.ext4.format;

import it.unimi.dsi.fastutil.longs.LongLinkedOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/**
 * All the blocks of one file, read off the hot path. It keeps what can be trusted and leaves out
 * the rest: pointers outside the file system, malformed nodes, nodes met twice, and extents out of
 * order.
 */
public final class BlockMap {
  /** Deeper than any real tree, and shallow enough for the stack. */
  public static final int DEEPEST_TREE = 32;

  /** The most indirect blocks between an inode and its data. */
  public static final int INDIRECT_LEVELS = Inode.POINTERS - Inode.DIRECT_POINTERS;

  /** Blocks that are consecutive both in the file and on the device. */
  public record Run(long logical, long start, long length, boolean unwritten) {
    /** The logical block after the last. */
    public long end() {
      return logical + length;
    }
  }

  private final FileSystem fs;
  private final Layout layout;
  private final List<Run> runs = new ArrayList<>();
  private final LongSet treeBlocks = new LongLinkedOpenHashSet();
  private boolean whole = true;

  private BlockMap(FileSystem fs) {
    this.fs = fs;
    this.layout = fs.layout();
  }

  /** The map of an inode; empty for one that keeps other things where the map would be. */
  public static BlockMap of(FileSystem fs, Inode inode) throws IOException {
    BlockMap map = new BlockMap(fs);
    boolean special = inode.type() != FileType.UNKNOWN && !FileType.hasData(inode.type());
    if (special || inode.has(Inode.INLINE_DATA) || inode.isFastSymlink()) {
      return map;
    }
    if (!inode.has(Inode.EXTENTS)) {
      map.readPointers(inode);
    } else if (!inode.hasBlankMap()) {
      ExtentNode root = new ExtentNode().wrap(inode);
      map.readExtents(root, root.depth());
    }
    return map;
  }

  /** The data, in logical order, with neighbours merged. */
  public List<Run> runs() {
    return runs;
  }

  /** The extent nodes or indirect blocks. */
  public LongSet treeBlocks() {
    return treeBlocks;
  }

  /** Whether nothing had to be left out. */
  public boolean isWhole() {
    return whole;
  }

  /** The logical block after the last that is mapped. */
  public long end() {
    return runs.isEmpty() ? 0 : runs.get(runs.size() - 1).end();
  }

  /** The first logical block that is not mapped. */
  public long firstHole() {
    long hole = 0;
    for (int i = 0; i < runs.size() && runs.get(i).logical() == hole; i++) {
      hole = runs.get(i).end();
    }
    return hole;
  }

  /** Where a logical block is, or 0 for a hole. */
  public long physical(long logical) {
    int low = 0;
    for (int high = runs.size(); low < high; ) {
      int middle = (low + high) >>> 1;
      Run run = runs.get(middle);
      if (logical < run.logical()) {
        high = middle;
      } else if (logical >= run.end()) {
        low = middle + 1;
      } else {
        return run.start() + logical - run.logical();
      }
    }
    return 0;
  }

  private void readExtents(ExtentNode node, int depth) throws IOException {
    if (!node.isWellFormed() || node.depth() != depth || depth > DEEPEST_TREE) {
      whole = false;
      return;
    }
    for (int i = 0; i < node.entries(); i++) {
      if (depth == 0) {
        readExtent(node, i);
      } else if (enter(node.child(i))) {
        ByteBuffer child = fs.readBlock(node.child(i));
        readExtents(new ExtentNode().wrap(child, 0, layout.blockSize()), depth - 1);
      }
    }
  }

  private void readExtent(ExtentNode leaf, int i) {
    if (ExtentNode.isValid(layout, leaf.logical(i), leaf.start(i), leaf.length(i))) {
      add(leaf.logical(i), leaf.start(i), leaf.length(i), leaf.isUnwritten(i));
    } else {
      whole = false;
    }
  }

  private void readPointers(Inode inode) throws IOException {
    long logical = 0;
    for (int i = 0; i < Inode.POINTERS; i++) {
      int level = Math.max(0, i - Inode.DIRECT_POINTERS + 1);
      readPointer(inode.pointer(i), level, logical);
      logical += span(layout, level);
    }
  }

  private void readPointer(long block, int level, long logical) throws IOException {
    if (block != 0 && level == 0) {
      add(logical, block, 1, false);
    } else if (block != 0 && enter(block)) {
      ByteBuffer pointers = fs.readBlock(block);
      for (int i = 0; pointers.hasRemaining(); i++) {
        long child = Integer.toUnsignedLong(pointers.getInt());
        readPointer(child, level - 1, logical + i * span(layout, level - 1));
      }
    }
  }

  /**
   * How many logical blocks a pointer covers, with this many levels of indirect blocks under it.
   */
  public static long span(Layout layout, int level) {
    return 1L << (level * (layout.blockShift() - 2));
  }

  /** The first logical block that is reached through this many levels of indirect blocks. */
  public static long firstLogical(Layout layout, int levels) {
    long logical = Inode.DIRECT_POINTERS;
    for (int level = 1; level < levels; level++) {
      logical += span(layout, level);
    }
    return logical;
  }

  /** In an indirect block that is mostly out of range, the pointers in range are so by chance. */
  public static boolean isNoise(Layout layout, ByteBuffer pointers) {
    int inside = 0;
    int outside = 0;
    for (int at = 0; at < pointers.limit(); at += Integer.BYTES) {
      long block = Integer.toUnsignedLong(pointers.getInt(at));
      inside += block != 0 && block < layout.blocks() ? 1 : 0;
      outside += block >= layout.blocks() ? 1 : 0;
    }
    return outside > Math.max(inside, 2);
  }

  private boolean enter(long block) {
    boolean usable = layout.holdsRun(block, 1) && treeBlocks.add(block);
    whole &= usable;
    return usable;
  }

  private void add(long logical, long start, long length, boolean unwritten) {
    if (!layout.holdsRun(start, length) || logical < end()) {
      whole = false;
      return;
    }
    Run last = runs.isEmpty() ? null : runs.get(runs.size() - 1);
    if (last != null
        && last.end() == logical
        && last.start() + last.length() == start
        && last.unwritten() == unwritten) {
      runs.set(
          runs.size() - 1,
          new Run(last.logical(), last.start(), last.length() + length, unwritten));
    } else {
      runs.add(new Run(logical, start, length, unwritten));
    }
  }
}
