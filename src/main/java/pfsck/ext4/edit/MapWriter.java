package pfsck.ext4.edit;

import it.unimi.dsi.fastutil.longs.LongArrayList;
import it.unimi.dsi.fastutil.longs.LongList;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import pfsck.ext4.format.BlockMap;
import pfsck.ext4.format.BlockMap.Run;
import pfsck.ext4.format.ExtentNode;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;

/**
 * Writes a file's extent tree or indirect blocks afresh from its runs. Nothing is written until all
 * the blocks have been found, so running out of space leaves the old map whole.
 */
final class MapWriter {
  private final Editor editor;
  private final Layout layout;
  private final EditedFile file;
  private final LongList spare;
  private final LongList used = new LongArrayList();
  private final List<ByteBuffer> contents = new ArrayList<>();
  private final List<Run> runs;
  private int nextRun;

  /** Takes blocks from {@code spare} before it allocates any. */
  MapWriter(Editor editor, EditedFile file, LongList spare) {
    this.editor = editor;
    this.layout = editor.layout();
    this.file = file;
    this.spare = spare;
    this.runs = file.runs();
  }

  /** Sets the inode's map, frees the spare blocks left over, and gives the blocks of the tree. */
  LongList write() throws IOException {
    ByteBuffer root = Editor.zeros(Inode.MAP_SIZE);
    Inode inode = file.inode();
    if (inode.has(Inode.EXTENTS)) {
      writeExtents(root);
    } else {
      writePointers(root);
    }
    for (int i = 0; i < used.size(); i++) {
      editor.writeBlock(used.getLong(i), contents.get(i));
    }
    for (int i = used.size(); i < spare.size(); i++) {
      editor.space().markBlocks(spare.getLong(i), 1, false);
    }
    inode.buffer().put(inode.mapOffset(), root, 0, Inode.MAP_SIZE);
    return used;
  }

  private long place(ByteBuffer content) throws IOException {
    int index = used.size();
    long block = index < spare.size() ? spare.getLong(index) : editor.space().allocate(file.goal());
    used.add(block);
    contents.add(content);
    return block;
  }

  /** Builds from the leaves up. Above them, a run stands for a child and its first block. */
  private void writeExtents(ByteBuffer rootBytes) throws IOException {
    ExtentNode root = new ExtentNode().wrap(rootBytes, 0, Inode.MAP_SIZE);
    List<Run> level = extents();
    int depth = 0;
    for (; level.size() > root.capacity(); depth++) {
      List<Run> parents = new ArrayList<>();
      for (int from = 0, to; from < level.size(); from = to) {
        ByteBuffer block = editor.newBlock();
        ExtentNode node = new ExtentNode().wrap(block, 0, layout.blockSize());
        to = Math.min(level.size(), from + node.capacity());
        fill(node, level.subList(from, to), depth);
        if (layout.hasChecksums()) {
          node.seal(editor.checksums(), file.seed());
        }
        parents.add(new Run(level.get(from).logical(), place(block), 1, false));
      }
      level = parents;
    }
    fill(root, level, depth);
  }

  private List<Run> extents() {
    List<Run> extents = new ArrayList<>();
    for (Run run : runs) {
      long longest = run.unwritten() ? ExtentNode.MAX_LENGTH - 1 : ExtentNode.MAX_LENGTH;
      for (long done = 0; done < run.length(); done += longest) {
        long length = Math.min(longest, run.length() - done);
        extents.add(new Run(run.logical() + done, run.start() + done, length, run.unwritten()));
      }
    }
    return extents;
  }

  private static void fill(ExtentNode node, List<Run> entries, int depth) {
    node.setHeader(entries.size(), depth);
    for (int i = 0; i < entries.size(); i++) {
      Run run = entries.get(i);
      if (depth == 0) {
        node.setExtent(i, run.logical(), run.start(), (int) run.length(), run.unwritten());
      } else {
        node.setChild(i, run.logical(), run.start());
      }
    }
  }

  private void writePointers(ByteBuffer root) throws IOException {
    long logical = 0;
    for (int i = 0; i < Inode.POINTERS; i++) {
      int level = Math.max(0, i - Inode.DIRECT_POINTERS + 1);
      root.putInt(Integer.BYTES * i, pointer(level, logical));
      logical += BlockMap.span(layout, level);
    }
  }

  /** The pointer that covers the file from {@code logical}. Calls come in logical order. */
  private int pointer(int level, long logical) throws IOException {
    while (nextRun < runs.size() && runs.get(nextRun).end() <= logical) {
      nextRun++;
    }
    if (nextRun == runs.size()
        || runs.get(nextRun).logical() >= logical + BlockMap.span(layout, level)) {
      return 0;
    }
    long block = runs.get(nextRun).start() + logical - runs.get(nextRun).logical();
    if (level > 0) {
      ByteBuffer pointers = editor.newBlock();
      block = place(pointers);
      for (long at = logical; pointers.hasRemaining(); at += BlockMap.span(layout, level - 1)) {
        pointers.putInt(pointer(level - 1, at));
      }
    }
    if (block >>> Integer.SIZE != 0) {
      throw new NoSpaceException("no block that an indirect map can reach is free");
    }
    return (int) block;
  }
}
