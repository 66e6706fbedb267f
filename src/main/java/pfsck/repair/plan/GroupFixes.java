package pfsck.repair.plan;

import static pfsck.ext4.problem.GroupProblem.BLOCK_BITMAP_MISPLACED;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import pfsck.ext4.edit.Editor;
import pfsck.ext4.edit.NoSpaceException;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.GroupTable;
import pfsck.ext4.format.GroupTable.Field;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.InodeLooks;
import pfsck.ext4.format.Layout;
import pfsck.ext4.problem.Finding;

/** Fixes to groups: their bitmaps, their counts, and how much of their inode table is in use. */
final class GroupFixes {
  private final Round round;
  private final Editor editor;
  private final Layout layout;

  GroupFixes(Round round) {
    this.round = round;
    this.editor = round.editor;
    this.layout = round.layout;
  }

  /** Whether an inode has links and a type, and this file system's checksum if it has them. */
  static boolean holdsFile(Editor editor, long number, Inode inode) {
    return InodeLooks.isFile(inode)
        && (!editor.layout().hasChecksums() || editor.checksums().matches(number, inode));
  }

  /**
   * Whether a failed checksum says anything of an inode. It does not where the files were never
   * signed, or were signed with a seed that cannot be found; a whole root then fails too.
   */
  static boolean checksumsAreOwn(Editor editor) throws IOException {
    if (!editor.layout().hasChecksums() || !editor.fs().hasInode(Inode.ROOT)) {
      return true;
    }
    Inode root = editor.fs().readInode(Inode.ROOT);
    return !InodeLooks.isFile(root) || editor.checksums().matches(Inode.ROOT, root);
  }

  void reveal(long inode) throws IOException {
    if (!round.fs.isNeverUsed(inode)) {
      return;
    }
    reveal(editor, layout.groupOfInode(inode), (int) ((inode - 1) % layout.inodesPerGroup()) + 1);
    // Descriptors that hide the root were made without a look at the tables, as by mke2fs -S.
    for (int group = 1; inode == Inode.ROOT && group < layout.groups(); group++) {
      round.work.cancellation.check();
      reveal(editor, group, round.fs.groups().initialisedInodes(group));
    }
  }

  /**
   * Makes the used part of a table reach its last file, and at least {@code least} inodes. Without
   * checksums a file cannot be told from one of an earlier file system, so the bitmap must agree.
   */
  static void reveal(Editor editor, int group, int least) throws IOException {
    FileSystem fs = editor.fs();
    Layout layout = fs.layout();
    long first = (long) group * layout.inodesPerGroup() + 1;
    long bitmap = editor.get(group, Field.INODE_BITMAP);
    ByteBuffer marks = bitmap == 0 ? editor.newBlock() : fs.readBlock(bitmap);
    int used = fs.hasInode(first) ? layout.inodesPerGroup() : least;
    boolean signed = layout.hasChecksums() && checksumsAreOwn(editor);
    for (; used > least; used--) {
      int index = used - 1;
      boolean marked = (marks.get(index / Byte.SIZE) >> (index % Byte.SIZE) & 1) != 0;
      if (signed
          ? holdsFile(editor, first + index, fs.readInode(first + index))
          : marked && InodeLooks.isFile(fs.readInode(first + index))) {
        break;
      }
    }

    // Reserved inodes count as in use.
    used = (int) Math.max(used, Math.min(layout.firstInode() - first, layout.inodesPerGroup()));

    long unused = (long) layout.inodesPerGroup() - used;
    editor.set(group, Field.UNUSED_INODES, unused);
    editor.set(group, Field.FREE_INODES, Math.max(unused, editor.get(group, Field.FREE_INODES)));
    if (used > 0) {
      editor.set(group, Field.FLAGS, editor.get(group, Field.FLAGS) & ~GroupTable.INODE_UNINIT);
    }
  }

  void recount(List<Finding> findings) throws IOException {
    for (Finding finding : findings) {
      recount((int) finding.group());
    }
  }

  private void recount(int group) throws IOException {
    editor.space().rewriteBlockBitmap(group);
    long first = (long) group * layout.inodesPerGroup() + 1;
    long end = first + layout.inodesPerGroup();
    editor.set(group, Field.DIRECTORIES, round.survey.directories().count(first, end));
    if (!round.fs.groups().isUninitialised(group, GroupTable.INODE_UNINIT)) {
      editor.space().rewriteInodeBitmap(group);
    } else if (round.survey.inodesInUse().count(first, end) == 0) {
      editor.set(group, Field.FREE_INODES, layout.inodesPerGroup());
    } else {
      reveal(editor, group, 0);
    }
  }

  void placeBitmaps(List<Finding> findings) throws IOException {
    for (Finding finding : findings) {
      int group = (int) finding.group();
      boolean blocks = finding.problem() == BLOCK_BITMAP_MISPLACED;
      place(round, group, blocks ? Field.BLOCK_BITMAP : Field.INODE_BITMAP, 1);
      recount(group);
    }
  }

  /** Allocates a place for a bitmap or a table, which without flex_bg must be in its own group. */
  static long place(Round round, int group, Field field, int length) throws IOException {
    Layout layout = round.layout;
    long block = round.editor.space().allocate(layout.groupStart(group), length);
    if (!layout.has(Feature.FLEX_BG) && layout.groupOfBlock(block) != group) {
      round.editor.space().markBlocks(block, length, false);
      throw new NoSpaceException("group " + group + " has no room for its own metadata");
    }
    round.editor.set(group, field, block);
    round.work.backupsStale = true;
    return block;
  }
}
