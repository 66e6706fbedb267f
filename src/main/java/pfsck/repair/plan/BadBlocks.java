package pfsck.repair.plan;

import static pfsck.ext4.problem.InodeProblem.BAD_BLOCK_IN_METADATA;
import static pfsck.ext4.problem.MapProblem.POINTER_OUTSIDE;

import it.unimi.dsi.fastutil.longs.LongAVLTreeSet;
import it.unimi.dsi.fastutil.longs.LongSortedSet;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import pfsck.ext4.edit.EditedFile;
import pfsck.ext4.edit.Editor;
import pfsck.ext4.format.BlockMap.Run;
import pfsck.ext4.format.GroupTable.Field;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.problem.Finding;

/** Fixes to the list of bad blocks, and to metadata that lies on one. */
final class BadBlocks {
  private final Round round;
  private final Editor editor;
  private final Layout layout;
  private final Clones clones;

  BadBlocks(Round round, Clones clones) {
    this.round = round;
    this.editor = round.editor;
    this.layout = round.layout;
    this.clones = clones;
  }

  /** Superblocks and descriptors have fixed places, and a list with garbage is not believed. */
  static boolean canMove(Round round, long block) {
    Layout layout = round.layout;
    return block >= layout.headerEnd(layout.groupOfBlock(block))
        && block != layout.superblock().get(Superblock.Field.MMP_BLOCK)
        && !round.work.shortOfSpace
        && !round.found(Inode.BAD_BLOCKS, POINTER_OUTSIDE);
  }

  /** Copies what can still be read to a new place, and leaves the old one to the list. */
  void moveMetadata(List<Finding> findings) throws IOException {
    LongSortedSet bad = new LongAVLTreeSet();
    findings.forEach(finding -> bad.add(finding.block()));
    for (int group = 0; group < layout.groups(); group++) {
      for (Field field : List.of(Field.BLOCK_BITMAP, Field.INODE_BITMAP, Field.INODE_TABLE)) {
        long old = editor.get(group, field);
        int length = field == Field.INODE_TABLE ? layout.inodeTableBlocks() : 1;
        if (old != 0 && !bad.subSet(old, old + length).isEmpty()) {
          long block = GroupFixes.place(round, group, field, length);
          for (int i = 0; i < length; i++) {
            editor.writeBlock(block + i, round.fs.readBlock(old + i));
          }
        }
      }
    }
  }

  /** Files move off the blocks that stay listed. */
  void rewrite() throws IOException {
    Inode old = round.fs.readInode(Inode.BAD_BLOCKS);
    Inode inode = editor.blankInode();
    inode.buffer().put(inode.mapOffset(), old.buffer(), old.mapOffset(), Inode.MAP_SIZE);
    inode.setChangeTime(round.work.now);
    inode.setModifyTime(round.work.now);
    EditedFile file = editor.open(Inode.BAD_BLOCKS, inode);
    boolean believed = new MapSalvage(round, file).apply();
    LongSortedSet blocks = new LongAVLTreeSet();
    for (Run run : file.runs()) {
      for (long block = run.start(); block < run.start() + run.length(); block++) {
        if (believed || !round.isContested(block, 1)) {
          blocks.add(block);
        }
      }
    }
    for (Finding finding : round.findingsOf(Inode.BAD_BLOCKS)) {
      if (finding.problem() == BAD_BLOCK_IN_METADATA) {
        blocks.remove(finding.block());
      }
    }
    List<Run> runs = new ArrayList<>();
    for (long block : blocks.toLongArray()) {
      clones.keep(block);
      runs.add(new Run(runs.size(), block, 1, false));
    }
    file.setRuns(runs, file.treeBlocks());
    inode.setSize((long) runs.size() << layout.blockShift());
    file.save();
  }
}
