package pfsck.repair.plan;

import it.unimi.dsi.fastutil.longs.LongLinkedOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import pfsck.ext4.edit.EditedFile;
import pfsck.ext4.format.BlockMap;
import pfsck.ext4.format.BlockMap.Run;
import pfsck.ext4.format.ExtentNode;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;

/**
 * Recovers what it can from a damaged extent tree or indirect map. It reads on where the check gave
 * up, but what it finds there it keeps only if no other file uses those blocks.
 */
final class MapSalvage {

  private final Round round;
  private final Layout layout;
  private final EditedFile file;
  private final List<Run> runs = new ArrayList<>();
  private final LongSet tree = new LongLinkedOpenHashSet();

  /** The check skips an extent that starts before this, and so has not claimed its blocks. */
  private long next;

  private boolean whole = true;
  private boolean metAnothers;

  MapSalvage(Round round, EditedFile file) {
    this.round = round;
    this.layout = round.layout;
    this.file = file;
  }

  /** Gives the file what was found, to be saved, and says whether nothing had to be dropped. */
  boolean apply() throws IOException {
    Inode inode = file.inode();
    if (inode.has(Inode.EXTENTS)) {
      ExtentNode root = new ExtentNode().wrap(inode);
      walk(root, root.isWellFormed() && root.depth() <= BlockMap.DEEPEST_TREE, 0);
    } else {
      long logical = 0;
      for (int i = 0; i < Inode.POINTERS; i++) {
        int level = Math.max(0, i - Inode.DIRECT_POINTERS + 1);
        follow(inode.pointer(i), level, logical);
        logical += BlockMap.span(layout, level);
      }
    }
    List<Run> ordered = inOrder();
    for (Run run : ordered) {
      round.editor.space().markBlocks(run.start(), run.length(), true);
    }
    for (long block : tree.toLongArray()) {
      round.editor.space().markBlocks(block, 1, true);
    }
    file.setRuns(ordered, tree);
    return whole;
  }

  /**
   * After {@link #apply}: whether the map led to another file's tree, and to no data of its own.
   */
  boolean foundOnlyAnothers() {
    return metAnothers && runs.isEmpty();
  }

  /** {@code claimed} says whether the check read this node, and counted what it leads to. */
  private void walk(ExtentNode node, boolean claimed, int level) throws IOException {
    boolean counted = node.entries() > 0 && node.entries() <= node.capacity();
    int count = counted ? node.entries() : guessEntries(node);
    boolean index = readsAsIndex(node, count);
    boolean agreed = claimed && index == node.depth() > 0;
    whole &= count > 0 || !new Evidence(round).ownsBlocks(file.inode());
    for (int i = 0; i < count; i++) {
      if (index) {
        descend(node.child(i), agreed, node.depth() - 1, level);
      } else {
        long limit = i + 1 < count ? node.logical(i + 1) : blocksBySize();
        take(node, i, agreed, limit);
      }
    }
  }

  /** Without a count, the entries are those that rise and are not blank. */
  private static int guessEntries(ExtentNode node) {
    int count = 0;
    while (count < node.capacity()
        && node.child(count) != 0
        && (count == 0 || node.logical(count) > node.logical(count - 1))) {
      count++;
    }
    return count;
  }

  /** Goes by the depth unless the entries make sense only the other way. */
  private boolean readsAsIndex(ExtentNode node, int count) throws IOException {
    int children = 0;
    int extents = 0;
    for (int i = 0; i < count; i++) {
      extents += node.start(i) != 0 && layout.contains(node.start(i), node.length(i)) ? 1 : 0;
      long child = node.child(i);
      boolean inside = child != 0 && layout.contains(child, 1);
      children += inside && nodeAt(child).magic() == ExtentNode.EXTENT_MAGIC ? 1 : 0;
    }
    return children == extents ? node.depth() > 0 : children > extents;
  }

  private ExtentNode nodeAt(long block) throws IOException {
    return new ExtentNode().wrap(round.fs.readBlock(block), 0, layout.blockSize());
  }

  private void descend(long block, boolean parentClaimed, int depth, int level) throws IOException {
    if (!mayHoldTree(block) || level >= BlockMap.DEEPEST_TREE) {
      whole = false;
      return;
    }
    ExtentNode child = nodeAt(block);
    boolean claimed =
        parentClaimed && child.isWellFormed() && child.depth() == depth && child.entries() > 0;
    boolean node = child.magic() == ExtentNode.EXTENT_MAGIC || child.limit() == child.capacity();
    boolean anothers = claimed && isAnothers(block, child);
    metAnothers |= anothers;
    if (claimed ? anothers : !(node && round.isUnclaimed(block))) {
      whole = false;
      return;
    }
    tree.add(block);
    walk(child, claimed, level + 1);
  }

  /** A node that fails its checksum is another file's if that has the node, or all it leads to. */
  private boolean isAnothers(long block, ExtentNode node) {
    boolean copy = node.depth() == 0;
    for (int i = 0; copy && i < node.entries(); i++) {
      copy =
          layout.holdsRun(node.start(i), node.length(i))
              && round.isContested(node.start(i), node.length(i));
    }
    return layout.hasChecksums()
        && (copy || round.isContested(block, 1))
        && node.checksum() != node.computeChecksum(round.editor.checksums(), file.seed());
  }

  private boolean mayHoldTree(long block) {
    return block != 0
        && layout.contains(block, 1)
        && !round.survey.metadata().contains(block)
        && !tree.contains(block);
  }

  private void take(ExtentNode node, int i, boolean claimed, long limit) throws IOException {
    long logical = node.logical(i);
    long start = node.start(i);
    long length = node.length(i);
    boolean valid = layout.holdsRun(start, length);
    if (valid && claimed && logical >= next) {
      next = logical + length;
    } else {
      // The high half of the start, or the length, is wrong. The bitmap shows what was meant.
      start = layout.contains(start, 1) ? start : start & 0xFFFF_FFFFL;
      long most = valid || (length > 0 && start != node.start(i)) ? length : limit - logical;
      length = unclaimedFrom(start, Math.min(most, ExtentNode.MAX_LENGTH), !valid);
      whole &= length > 0 && length == most;
    }
    if (length > 0) {
      // The mark of an unwritten extent is a part of its length, and as wrong as that.
      runs.add(
          new Run(
              logical, start, length, node.isUnwritten(i) && (valid || length == node.length(i))));
    }
  }

  private long unclaimedFrom(long start, long most, boolean onlyMarked) throws IOException {
    long length = 0;
    while (start != 0
        && length < most
        && round.isUnclaimed(start + length)
        && (!onlyMarked || round.remains.clusters().marks(layout.clusterOf(start + length)))) {
      length++;
    }
    return length;
  }

  private long blocksBySize() {
    return (file.inode().size() + layout.blockSize() - 1) >>> layout.blockShift();
  }

  /** Puts a run that fits the gap between its neighbours there, then cuts what still overlaps. */
  private List<Run> inOrder() {
    for (int i = 0; i < runs.size(); i++) {
      Run run = runs.get(i);
      long from = i == 0 ? 0 : runs.get(i - 1).end();
      long to = i + 1 < runs.size() ? runs.get(i + 1).logical() : ExtentNode.LOGICAL_LIMIT;
      long gap = (i + 1 < runs.size() ? to : blocksBySize()) - from;
      if ((run.logical() < from || run.end() > to) && gap == run.length()) {
        runs.set(i, new Run(from, run.start(), run.length(), run.unwritten()));
      }
    }
    runs.sort(Comparator.comparingLong(Run::logical));
    List<Run> ordered = new ArrayList<>();
    for (int i = 0; i < runs.size(); i++) {
      Run run = runs.get(i);
      long limit = file.inode().has(Inode.EXTENTS) ? ExtentNode.LOGICAL_LIMIT : Long.MAX_VALUE;
      long end = Math.min(run.end(), i + 1 < runs.size() ? runs.get(i + 1).logical() : limit);
      whole &= end == run.end();
      if (end > run.logical()) {
        ordered.add(EditedFile.slice(run, run.logical(), end));
      }
    }
    return ordered;
  }

  private void follow(long block, int level, long logical) throws IOException {
    if (block == 0) {
      return;
    }
    if (level == 0 && layout.contains(block, 1)) {
      append(logical, block);
      return;
    }
    ByteBuffer pointers = level > 0 && mayHoldTree(block) ? round.fs.readBlock(block) : null;
    if (pointers == null || BlockMap.isNoise(layout, pointers)) {
      whole = false;
      return;
    }
    tree.add(block);
    for (long at = logical; pointers.hasRemaining(); at += BlockMap.span(layout, level - 1)) {
      follow(Integer.toUnsignedLong(pointers.getInt()), level - 1, at);
    }
  }

  private void append(long logical, long block) {
    Run last = runs.isEmpty() ? null : runs.get(runs.size() - 1);
    if (last != null && last.end() == logical && last.start() + last.length() == block) {
      runs.set(runs.size() - 1, new Run(last.logical(), last.start(), last.length() + 1, false));
    } else {
      runs.add(new Run(logical, block, 1, false));
    }
  }
}
