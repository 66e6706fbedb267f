package pfsck.repair.plan;

import static pfsck.ext4.problem.InodeProblem.ENCRYPTION_POLICY_MISSING;
import static pfsck.ext4.problem.InodeProblem.INLINE_DATA_MISSING;
import static pfsck.ext4.problem.InodeProblem.INODE_FLAGS_CONFLICT;
import static pfsck.ext4.problem.InodeProblem.SYMLINK_INVALID;

import it.unimi.dsi.fastutil.longs.LongList;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import pfsck.ext4.edit.AttributeStore;
import pfsck.ext4.edit.EditedFile;
import pfsck.ext4.format.BlockMap.Run;
import pfsck.ext4.format.ExtentNode;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.problem.MapProblem;
import pfsck.ext4.problem.Problem;

/** Finds a symlink's target wherever it is, and makes the inode's size, flags and map agree. */
final class Symlinks {
  private static final int OWNER_ONLY = 0600;

  /** Bytes that may start with a target, and their block if they have one. */
  private record Held(ByteBuffer bytes, long block, boolean inline) {}

  private final Round round;
  private final Layout layout;
  private final Evidence evidence;
  private final AttributeStore attributes;

  Symlinks(Round round) {
    this.round = round;
    this.layout = round.layout;
    this.evidence = new Evidence(round);
    this.attributes = new AttributeStore(round.editor);
  }

  /** Whether this problem, in a symlink, is about where its target is. */
  static boolean concerns(Problem problem) {
    return problem == SYMLINK_INVALID
        || problem == INLINE_DATA_MISSING
        || problem == INODE_FLAGS_CONFLICT
        || (problem instanceof MapProblem && FixTable.of(problem) != Fix.COPY_BLOCKS);
  }

  /** Whether an inode of any type holds a target as long as its size. */
  boolean isSound(Inode inode) throws IOException {
    return inode.size() > 0
        && inode.size() < layout.blockSize()
        && lengthOf(inode, held(inode)) == inode.size();
  }

  private Held held(Inode inode) throws IOException {
    ByteBuffer bytes = round.editor.newBlock();
    bytes.put(0, inode.buffer(), inode.mapOffset(), Inode.MAP_SIZE);
    ExtentNode root = new ExtentNode().wrap(inode);
    Optional<ByteBuffer> rest = attributes.inlineData(inode);
    if (rest.isPresent() && !root.isWellFormed()) {
      int length = Math.min(rest.get().limit(), bytes.limit() - Inode.MAP_SIZE);
      return new Held(bytes.put(Inode.MAP_SIZE, rest.get(), 0, length), 0, true);
    }
    boolean extents = inode.has(Inode.EXTENTS) || root.isWellFormed();
    if (root.isWellFormed() || evidence.ownsBlocks(inode)) {
      long block = extents ? root.start(0) : inode.pointer(0);
      if (block != 0 && layout.contains(block, 1) && !round.survey.metadata().contains(block)) {
        return new Held(round.fs.readBlock(block), block, false);
      }
      if (root.isWellFormed() || inode.size() >= Inode.MAP_SIZE) {
        return new Held(round.editor.newBlock(), 0, false);
      }
    }
    return new Held(bytes, 0, false);
  }

  /** The target's length, or 0 if there is none. An encrypted one begins with its length. */
  private int lengthOf(Inode inode, Held held) {
    int room = held.block == 0 && !held.inline ? Inode.MAP_SIZE : layout.blockSize();
    int length = 0;
    if (inode.has(Inode.ENCRYPTED)) {
      int stored = Short.toUnsignedInt(held.bytes.getShort(0));
      length = stored == 0 ? 0 : Short.BYTES + stored;
    } else {
      while (length < room && held.bytes.get(length) != 0) {
        length++;
      }
      // Where only the zero after the target was overwritten, the size still says where it was.
      boolean overrun = inode.size() > 0 && length - inode.size() == 1;
      length = overrun && held.block == 0 && !held.inline ? length - 1 : length;
    }
    return length < room ? length : 0;
  }

  void mend(long number) throws IOException {
    Inode inode = round.fs.readInode(number);
    if (inode.has(Inode.ENCRYPTED) && !hasPolicy(number)) {
      inode.setFlags(inode.flags() & ~Inode.ENCRYPTED);
    }
    Held held = held(inode);
    if (held.block != 0
        && round.isContested(held.block, 1)
        && lengthOf(inode, held) != inode.size()) {
      // The block has another owner, and does not hold this target: it holds that owner's data.
      held = new Held(round.editor.newBlock(), 0, false);
    }
    int length = lengthOf(inode, held);
    if (attributes.inlineData(inode).isPresent()) {
      attributes.setInlineData(inode, Optional.empty());
    }
    inode.setFlags(inode.flags() & ~Evidence.LAYOUT_FLAGS);
    inode.buffer().put(inode.mapOffset(), new byte[Inode.MAP_SIZE]);
    EditedFile file = round.editor.open(number, inode);
    if (length == 0) {
      round.lost(number, "its target; it is now a regular file");
      inode.setMode(FileType.toMode(FileType.REGULAR) | OWNER_ONLY);
      inode.setSize(held.block == 0 ? 0 : layout.blockSize());
    } else {
      inode.setSize(length);
    }
    if (length > 0 && length < Inode.MAP_SIZE) {
      inode.buffer().put(inode.mapOffset(), held.bytes, 0, length);
    } else {
      inode.setFlags(inode.flags() | (layout.has(Feature.EXTENT) ? Inode.EXTENTS : 0));
      file.setRuns(
          held.block == 0 ? List.of() : List.of(new Run(0, held.block, 1, false)), LongList.of());
      if (held.block == 0 && length > 0) {
        file.write(0, held.bytes);
      }
    }
    file.save();
  }

  private boolean hasPolicy(long number) {
    return !round.found(number, ENCRYPTION_POLICY_MISSING);
  }
}
