package pfsck.ext4.recovery;

import static pfsck.ext4.problem.JournalProblem.JOURNAL_FAST_COMMIT_DIRECTORY_DAMAGED;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import pfsck.ext4.edit.EditedFile;
import pfsck.ext4.edit.Editor;
import pfsck.ext4.format.Attributes;
import pfsck.ext4.format.BlockMap.Run;
import pfsck.ext4.format.BlockSeals;
import pfsck.ext4.format.Checksums;
import pfsck.ext4.format.ExtentNode;
import pfsck.ext4.format.FileSizes;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.problem.Findings;

/** Tells whether recovery may rewrite a file. Rewriting a damaged one would hide the damage. */
public final class Soundness {
  private Soundness() {}

  /** Whether a file that has just been opened is whole, allocated and true to its checksums. */
  public static boolean holds(Editor editor, EditedFile file) throws IOException {
    Layout layout = editor.layout();
    Inode inode = file.inode();
    Checksums checksums = editor.checksums();
    boolean sound =
        file.isWhole()
            && inode.size() >= 0
            && inode.size() <= new FileSizes(layout).greatest(inode.flags())
            && inode.hasValidExtraSize()
            && !hasBlockTwice(file)
            && (!layout.hasChecksums()
                || inode.checksum() == checksums.ofInode(file.seed(), inode));
    for (Run run : file.runs()) {
      sound = sound && editor.space().usesBlocks(run.start(), run.length());
    }
    for (long block : file.treeBlocks().toLongArray()) {
      sound = sound && editor.space().usesBlock(block);
      if (sound && inode.has(Inode.EXTENTS)) {
        ByteBuffer bytes = editor.fs().readBlock(block);
        ExtentNode node = new ExtentNode().wrap(bytes, 0, layout.blockSize());
        sound =
            indexHolds(editor, node)
                && (!layout.hasChecksums()
                    || node.checksum() == node.computeChecksum(checksums, file.seed()));
      }
    }
    if (sound && inode.has(Inode.EXTENTS) && inode.hasMap()) {
      sound = indexHolds(editor, new ExtentNode().wrap(inode));
    }
    return sound && (inode.attributeBlock() == 0 || holds(editor, inode.attributeBlock()));
  }

  /** The kernel would free such a block twice, and then mark the file system as having errors. */
  private static boolean hasBlockTwice(EditedFile file) {
    List<Run> runs = new ArrayList<>(file.runs());
    for (long block : file.treeBlocks().toLongArray()) {
      runs.add(new Run(0, block, 1, false));
    }
    runs.sort(Comparator.comparingLong(Run::start));
    for (int i = 1; i < runs.size(); i++) {
      if (runs.get(i).start() < runs.get(i - 1).start() + runs.get(i - 1).length()) {
        return true;
      }
    }
    return false;
  }

  /**
   * Reports each block of a directory that fails its checksum. The directory is rewritten all the
   * same, or the files that the fast commits name in it would be lost.
   */
  static void verifyDirectory(Editor editor, EditedFile directory, Findings findings)
      throws IOException {
    if (!editor.layout().hasChecksums()) {
      return;
    }
    BlockSeals seals = new BlockSeals(editor.layout());
    for (Run run : directory.runs()) {
      for (long block = run.start(); block < run.start() + run.length(); block++) {
        ByteBuffer bytes = editor.fs().readBlock(block);
        if (!seals.verifies(BlockSeals.OF_DIRECTORY, bytes, directory.seed())) {
          findings.inBlock(JOURNAL_FAST_COMMIT_DIRECTORY_DAMAGED, directory.number(), block);
        }
      }
    }
  }

  /** Whether each child of a node in a whole tree starts where the node says. */
  private static boolean indexHolds(Editor editor, ExtentNode node) throws IOException {
    ExtentNode child = new ExtentNode();
    for (int i = 0; node.depth() > 0 && i < node.entries(); i++) {
      child.wrap(editor.fs().readBlock(node.child(i)), 0, editor.layout().blockSize());
      if (child.entries() > 0 && child.logical(0) != node.logical(i)) {
        return false;
      }
    }
    return true;
  }

  private static boolean holds(Editor editor, long attributeBlock) throws IOException {
    if (!editor.layout().contains(attributeBlock, 1) || !editor.space().usesBlock(attributeBlock)) {
      return false;
    }
    ByteBuffer bytes = editor.fs().readBlock(attributeBlock);
    return bytes.getInt(0) == Attributes.MAGIC
        && (!editor.layout().hasChecksums()
            || bytes.getInt(Attributes.BLOCK_CHECKSUM)
                == editor.checksums().ofAttributeBlock(attributeBlock, bytes, 0));
  }
}
