package pfsck.repair.plan;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import pfsck.ext4.edit.Editor;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.GroupTable.Field;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Value;

/** Finds an inode table whose place no descriptor gives any more, or else starts an empty one. */
final class InodeTableSearch {
  private final Round round;
  private final Editor editor;
  private final Layout layout;
  private final int length;

  InodeTableSearch(Round round) {
    this.round = round;
    this.editor = round.editor;
    this.layout = round.layout;
    this.length = layout.inodeTableBlocks();
  }

  void place(List<Finding> findings) throws IOException {
    for (Finding finding : findings) {
      int group = (int) finding.group();
      long found = search(group, finding.get(Value.FOUND));
      if (found != 0) {
        evictBitmaps(found);
        editor.space().markBlocks(found, length, true);
        editor.set(group, Field.INODE_TABLE, found);
        round.work.backupsStale = true;
      } else {
        long block = GroupFixes.place(round, group, Field.INODE_TABLE, length);
        round.work.overlay.zero(block << layout.blockShift(), (long) length << layout.blockShift());
      }
    }
  }

  private long search(int group, long stated) throws IOException {
    // Of two structures that collide, the check blames the later one, which may be in the right.
    if (isInRange(group, stated) && overlapsOnlyBitmaps(stated) && holdsTable(group, stated)) {
      return stated;
    }
    List<Long> candidates = new ArrayList<>(List.of(stated & 0xFFFF_FFFFL));
    candidates.add(editor.get(group, Field.INODE_BITMAP) + 1);
    if (group > 0) {
      candidates.add(editor.get(group - 1, Field.INODE_TABLE) + length);
    }
    if (group + 1 < layout.groups()) {
      candidates.add(editor.get(group + 1, Field.INODE_TABLE) - length);
    }
    addLikelyStarts(group, group, candidates);
    if (layout.has(Feature.FLEX_BG)) {
      long log = layout.superblock().get(Superblock.Field.LOG_GROUPS_PER_FLEX);
      addLikelyStarts(group, group >> log << log, candidates);
    }
    for (long start : candidates) {
      if (isInRange(group, start) && isUnclaimed(start) && holdsTable(group, start)) {
        return start;
      }
    }
    return 0;
  }

  /**
   * Adds the blocks of one group that hold a file where another's table would have its first. Only
   * a checksum, or the root, shows a table's start; else it must follow something in use.
   */
  private void addLikelyStarts(int group, int within, List<Long> candidates) throws IOException {
    long first = (long) group * layout.inodesPerGroup() + 1;
    int index = group == 0 ? Inode.ROOT - 1 : 0;
    for (long block = layout.groupStart(within); block < layout.groupEnd(within); block++) {
      boolean certain = layout.hasChecksums() || group == 0;
      if (!round.survey.metadata().contains(block)
          && layout.contains(block, length)
          && (certain
              ? GroupFixes.holdsFile(editor, first + index, inodeAt(block, index))
              : round.isUnclaimed(block) && !round.isUnclaimed(block - 1))) {
        candidates.add(block);
      }
    }
  }

  private Inode inodeAt(long table, int index) throws IOException {
    long offset = (table << layout.blockShift()) + (long) index * layout.inodeSize();
    return new Inode(layout).wrap(round.work.overlay.read(offset, layout.inodeSize()), 0);
  }

  private boolean isInRange(int group, long start) {
    return start > 0
        && layout.contains(start, length)
        && (layout.has(Feature.FLEX_BG)
            || (start >= layout.groupStart(group) && start + length <= layout.groupEnd(group)));
  }

  /** Under bigalloc a table shares its first and last cluster with other fixed metadata. */
  private boolean isUnclaimed(long start) {
    for (long block = start; block < start + length; block++) {
      boolean beside = round.survey.metadata().clusters().get(layout.clusterOf(block));
      if (round.survey.metadata().contains(block) || !(beside || round.isUnclaimed(block))) {
        return false;
      }
    }
    return true;
  }

  private boolean overlapsOnlyBitmaps(long start) {
    int taken = 0;
    for (long block = start; block < start + length; block++) {
      taken += round.survey.metadata().contains(block) ? 1 : 0;
    }
    for (int group = 0; group < layout.groups(); group++) {
      taken -= covers(start, group, Field.BLOCK_BITMAP) ? 1 : 0;
      taken -= covers(start, group, Field.INODE_BITMAP) ? 1 : 0;
    }
    return taken == 0;
  }

  private boolean covers(long start, int group, Field bitmap) {
    return editor.get(group, bitmap) >= start && editor.get(group, bitmap) < start + length;
  }

  private void evictBitmaps(long start) {
    for (int group = 0; group < layout.groups(); group++) {
      for (Field bitmap : List.of(Field.BLOCK_BITMAP, Field.INODE_BITMAP)) {
        if (covers(start, group, bitmap)) {
          editor.set(group, bitmap, 0);
        }
      }
    }
  }

  /** Whether the inodes there are mostly files, and in group 0 include the root. */
  private boolean holdsTable(int group, long start) throws IOException {
    long first = (long) group * layout.inodesPerGroup() + 1;
    int files = 0;
    int others = 0;
    for (int i = 0; i < layout.inodesPerGroup() && others <= files + layout.firstInode(); i++) {
      Inode inode = inodeAt(start, i);
      if (first + i == Inode.ROOT && inode.type() != FileType.DIRECTORY) {
        return false;
      }
      boolean free = inode.links() == 0;
      boolean file = GroupFixes.holdsFile(editor, first + i, inode) && inode.fragmentAddress() == 0;
      files += file ? 1 : 0;
      others += file || free ? 0 : 1;
    }
    return files > others;
  }
}
