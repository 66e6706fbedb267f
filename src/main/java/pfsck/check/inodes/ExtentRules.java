package pfsck.check.inodes;

import static pfsck.ext4.problem.MapProblem.EXTENT_CHECKSUM_WRONG;
import static pfsck.ext4.problem.MapProblem.EXTENT_EMPTY;
import static pfsck.ext4.problem.MapProblem.EXTENT_INDEX_WRONG;
import static pfsck.ext4.problem.MapProblem.EXTENT_NODE_INVALID;
import static pfsck.ext4.problem.MapProblem.EXTENT_OUTSIDE;
import static pfsck.ext4.problem.MapProblem.EXTENT_OUT_OF_ORDER;
import static pfsck.ext4.problem.MapProblem.EXTENT_ROOT_INVALID;
import static pfsck.ext4.problem.MapProblem.EXTENT_TREE_TOO_DEEP;

import java.nio.ByteBuffer;
import pfsck.check.state.WorkerState;
import pfsck.ext4.format.BlockMap;
import pfsck.ext4.format.ExtentNode;
import pfsck.ext4.format.ExtentWords;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Words;

/** Walks an extent tree, reporting what breaks its rules and visiting the rest. One per worker. */
final class ExtentRules {

  private final WorkerState worker;
  private final Layout layout;
  private final ExtentNode root = new ExtentNode();
  private final ExtentNode[] nodes = new ExtentNode[BlockMap.DEEPEST_TREE];
  private final Words copy;
  private long number;
  private int seed;

  /** The lowest logical block that the next extent may have. */
  private long next;

  private long leaves;
  private long extents;

  ExtentRules(WorkerState worker) {
    this.worker = worker;
    this.layout = worker.shared().layout();
    this.copy = new Words(layout.blockSize());
    for (int i = 0; i < nodes.length; i++) {
      nodes[i] = new ExtentNode();
    }
  }

  void walk(long inodeNumber, Inode inode, MapVisitor visitor) {
    number = inodeNumber;
    next = 0;
    root.wrap(inode);
    if (root.isWellFormed() && root.depth() == 0) {
      leaf(root, ExtentNode.LOGICAL_LIMIT, visitor);
    } else {
      tree(inode, visitor);
    }
  }

  private void tree(Inode inode, MapVisitor visitor) {
    int depth = root.depth();
    if (!root.isWellFormed() || depth > BlockMap.DEEPEST_TREE || root.entries() == 0) {
      worker
          .findings()
          .inInode(EXTENT_ROOT_INVALID, number, root.magic(), root.entries(), root.limit(), depth);
      return;
    }
    if (depth > ExtentNode.MAX_DEPTH) {
      worker.findings().inInode(EXTENT_TREE_TOO_DEEP, number, depth, ExtentNode.MAX_DEPTH);
    }
    seed = worker.checksums().seedOf(number, inode.generation());
    leaves = 0;
    extents = 0;
    long before = worker.findings().damage();
    worker.fileBlocks().beginTree();
    index(root, 0, ExtentNode.LOGICAL_LIMIT, visitor);
    int perLeaf = (layout.blockSize() - ExtentNode.HEADER_SIZE) / ExtentNode.ENTRY_SIZE;
    boolean loose = extents < root.capacity() || extents < (leaves - 1) * perLeaf / 2;
    if (loose && worker.findings().damage() == before) {
      worker.deferred().countLooseTree();
    }
  }

  private void index(ExtentNode node, int level, long limit, MapVisitor visitor) {
    for (int i = 0, entries = node.entries(); i < entries; i++) {
      long block = node.child(i);
      long logical = node.logical(i);
      ByteBuffer buffer = worker.fileBlocks().node(number, block, level, logical);
      if (buffer == null) {
        continue;
      }
      ExtentNode child = nodes[level].wrap(buffer, 0, layout.blockSize());
      if (!isSound(child, block, node.depth() - 1)) {
        continue;
      }
      visitor.node(block);
      if (child.logical(0) != logical) {
        worker.findings().inBlock(EXTENT_INDEX_WRONG, number, block, logical, child.logical(0));
      }
      // An index entry that is itself out of order must not condemn its neighbour's extents.
      boolean bounded = i + 1 < entries && node.logical(i + 1) > logical;
      long end = bounded ? Math.min(limit, node.logical(i + 1)) : limit;
      if (child.depth() > 0) {
        index(child, level + 1, end, visitor);
      } else {
        leaves++;
        extents += child.entries();
        leaf(child, end, visitor);
      }
    }
  }

  private boolean isSound(ExtentNode node, long block, int depth) {
    if (!node.isWellFormed() || node.depth() != depth || node.entries() == 0) {
      worker
          .findings()
          .inBlock(
              EXTENT_NODE_INVALID,
              number,
              block,
              node.magic(),
              node.entries(),
              node.limit(),
              node.depth(),
              depth);
      return false;
    }
    if (layout.hasChecksums()) {
      int computed = node.computeChecksum(worker.checksums(), seed);
      worker.findings().compare(EXTENT_CHECKSUM_WRONG, number, block, node.checksum(), computed);
    }
    return true;
  }

  private void leaf(ExtentNode node, long limit, MapVisitor visitor) {
    int[] words = node.load(copy);
    for (int at = 0, end = node.entries() * ExtentWords.SIZE; at < end; at += ExtentWords.SIZE) {
      long logical = ExtentWords.logical(words, at);
      long start = ExtentWords.start(words, at);
      int length = ExtentWords.length(words, at);
      if (!layout.holdsRun(start, length) || logical < next) {
        reject(logical, start, length, limit);
        continue;
      }
      if (logical + length > limit) {
        // The extent may be right and the index wrong, so its blocks still count.
        reject(logical, start, length, limit);
      }
      next = logical + length;
      visitor.data(logical, start, length, ExtentWords.isUnwritten(words, at));
    }
  }

  private void reject(long logical, long start, int length, long limit) {
    if (length == 0) {
      worker.findings().inInode(EXTENT_EMPTY, number, logical);
    } else if (!layout.holdsRun(start, length)) {
      worker.findings().inBlock(EXTENT_OUTSIDE, number, start, logical, length, layout.blocks());
    } else {
      worker.findings().inBlock(EXTENT_OUT_OF_ORDER, number, start, logical, length, next, limit);
    }
  }
}
