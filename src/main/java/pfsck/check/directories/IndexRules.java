package pfsck.check.directories;

import static pfsck.ext4.problem.DirectoryProblem.INDEX_CHECKSUM_WRONG;
import static pfsck.ext4.problem.DirectoryProblem.INDEX_COUNT_INVALID;
import static pfsck.ext4.problem.DirectoryProblem.INDEX_OUT_OF_ORDER;
import static pfsck.ext4.problem.DirectoryProblem.INDEX_ROOT_INVALID;

import java.nio.ByteBuffer;
import pfsck.check.state.DirectoryIndex;
import pfsck.check.state.DirectoryInfo;
import pfsck.check.state.WorkerState;
import pfsck.ext4.format.DirectoryEntry;
import pfsck.ext4.format.HtreeNode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.NameHash;

/** The rules for one node of a hashed index, on its own. One per worker. */
final class IndexRules {
  private final WorkerState worker;
  private final Layout layout;
  private final HtreeNode node;
  private final DirectoryEntry entry;

  IndexRules(WorkerState worker) {
    this.worker = worker;
    this.layout = worker.shared().layout();
    this.node = new HtreeNode(layout);
    this.entry = new DirectoryEntry(layout);
  }

  /** The hash of a directory's names, or UNHASHED. Reads the root if no worker has met it yet. */
  int hashVersion(DirectoryInfo directory, DirectoryIndex index) {
    if (index.hashVersion() == DirectoryIndex.UNSEEN) {
      ByteBuffer root = index.rootBlock() == 0 ? null : worker.fileBlocks().peek(index.rootBlock());
      if (root == null) {
        return NameRules.UNHASHED;
      }
      node.wrapRoot(root, 0);
      learnRoot(directory, index);
    }
    return index.hashVersion();
  }

  private boolean learnRoot(DirectoryInfo directory, DirectoryIndex index) {
    int version = node.hashVersion();
    boolean valid =
        (directory.storesHashes() ? version == NameHash.SIPHASH : version <= NameHash.TEA)
            && node.reserved() == 0
            && node.infoLength() == HtreeNode.ROOT_INFO_SIZE
            && node.levels() <= node.maxLevels()
            && (node.rootFlags() & HtreeNode.INCOMPATIBLE) == 0;
    index.setRoot(valid ? version : NameRules.UNHASHED, node.levels());
    return valid;
  }

  void checkRoot(
      DirectoryInfo directory, DirectoryIndex index, long block, ByteBuffer buffer, int at) {
    node.wrapRoot(buffer, at);
    boolean hidden =
        entry.wrap(buffer, at).length() == DirectoryEntry.MIN_SIZE
            && entry.wrap(buffer, at + DirectoryEntry.MIN_SIZE).length()
                == layout.blockSize() - DirectoryEntry.MIN_SIZE;
    if (learnRoot(directory, index) && hidden) {
      checkNode(directory, index, block, 0);
      return;
    }
    index.giveUp();
    worker
        .findings()
        .inBlock(
            INDEX_ROOT_INVALID,
            directory.number,
            block,
            node.hashVersion(),
            node.levels(),
            node.infoLength(),
            node.rootFlags());
  }

  /** An emptied leaf is one unused entry too, but has no limit where a node has it. */
  boolean isInterior(ByteBuffer buffer, int at) {
    return entry.wrap(buffer, at).inode() == 0
        && entry.length() == layout.blockSize()
        && entry.nameLength() == 0
        && (entry.type() == 0 || !layout.hasChecksums())
        && node.wrapInterior(buffer, at).limit() == node.capacity();
  }

  void checkInterior(
      DirectoryInfo directory,
      DirectoryIndex index,
      long block,
      long logical,
      ByteBuffer buffer,
      int at) {
    node.wrapInterior(buffer, at);
    checkNode(directory, index, block, logical);
  }

  private void checkNode(DirectoryInfo directory, DirectoryIndex index, long block, long logical) {
    int count = node.count();
    if (node.limit() != node.capacity() || count == 0 || count > node.capacity()) {
      index.giveUp();
      worker
          .findings()
          .inBlock(
              INDEX_COUNT_INVALID, directory.number, block, count, node.limit(), node.capacity());
      return;
    }
    if (layout.hasChecksums()) {
      int computed = node.computeChecksum(worker.checksums(), directory.seed);
      worker
          .findings()
          .compare(INDEX_CHECKSUM_WRONG, directory.number, block, node.checksum(), computed);
    }
    int[] entries = new int[2 * count];
    long previous = 0;
    for (int i = 0; i < count; i++) {
      long hash = Integer.toUnsignedLong(node.hash(i) & ~1);
      if (hash < previous) {
        index.giveUp();
        worker
            .findings()
            .inBlock(INDEX_OUT_OF_ORDER, directory.number, block, logical, hash, previous);
      }
      previous = hash;
      entries[2 * i] = (int) hash;
      entries[2 * i + 1] = node.block(i);
    }
    index.setNode(logical, entries);
  }
}
