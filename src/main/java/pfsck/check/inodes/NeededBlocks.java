package pfsck.check.inodes;

import java.nio.ByteBuffer;
import pfsck.ext4.format.BlockMap;
import pfsck.ext4.format.ExtentNode;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;

/**
 * Says which blocks the check of an inode will read, so that they can be fetched ahead of it. A
 * block that it names in vain, or misses, costs only time. Not thread-safe.
 */
final class NeededBlocks {
  /** Receives the blocks, which are inside the file system. */
  interface Sink {
    /** {@code levels} is how many more levels of the map lie under this block. */
    void need(long block, int levels);
  }

  private final Layout layout;
  private final boolean valueInodes;
  private final ExtentNode node = new ExtentNode();

  NeededBlocks(Layout layout) {
    this.layout = layout;
    this.valueInodes = layout.has(Feature.EA_INODE);
  }

  boolean any(Inode inode) {
    return inode.links() != 0 && (readsMap(inode) || readsAttributes(inode));
  }

  private boolean readsMap(Inode inode) {
    if (!inode.hasMap() || inode.type() == FileType.SYMLINK) {
      return inode.hasMap();
    }
    if (inode.has(Inode.EXTENTS)) {
      return node.wrap(inode).depth() != 0;
    }
    int first = Inode.DIRECT_POINTERS;
    return (inode.pointer(first) | inode.pointer(first + 1) | inode.pointer(first + 2)) != 0;
  }

  /** Each user of a block is charged for the values that the block keeps in inodes. */
  private boolean readsAttributes(Inode inode) {
    return valueInodes && inode.attributeBlock() != 0;
  }

  /** The blocks that the inode itself points to, in the order in which the rules read them. */
  void ofInode(Inode inode, Sink sink) {
    if (readsMap(inode)) {
      ofMap(inode, sink);
    }
    if (readsAttributes(inode)) {
      offer(inode.attributeBlock(), 0, sink);
    }
  }

  private void ofMap(Inode inode, Sink sink) {
    if (inode.has(Inode.EXTENTS)) {
      if (node.wrap(inode).depth() != 0) {
        ofIndex(node.depth(), sink);
      } else if (node.isWellFormed() && node.entries() > 0) {
        offer(node.start(0), 0, sink);
      }
    } else if (inode.type() == FileType.SYMLINK) {
      offer(inode.pointer(0), 0, sink);
    } else {
      for (int levels = 0; levels < BlockMap.INDIRECT_LEVELS; levels++) {
        offer(inode.pointer(Inode.DIRECT_POINTERS + levels), levels, sink);
      }
    }
  }

  /** The children of a block of an inode's map that has this many levels under it. */
  void ofNode(Inode inode, ByteBuffer buffer, int offset, int levels, Sink sink) {
    if (inode.has(Inode.EXTENTS)) {
      node.wrap(buffer, offset, layout.blockSize());
      ofIndex(levels, sink);
    } else {
      for (int at = offset; at < offset + layout.blockSize(); at += Integer.BYTES) {
        offer(Integer.toUnsignedLong(buffer.getInt(at)), levels - 1, sink);
      }
    }
  }

  private void ofIndex(int depth, Sink sink) {
    if (node.isWellFormed() && node.depth() == depth && depth <= ExtentNode.MAX_DEPTH) {
      for (int i = 0; i < node.entries(); i++) {
        offer(node.child(i), depth - 1, sink);
      }
    }
  }

  private void offer(long block, int levels, Sink sink) {
    if (layout.holdsRun(block, 1)) {
      sink.need(block, levels);
    }
  }
}
