package pfsck.check.state;

import static pfsck.ext4.problem.MapProblem.TREE_BLOCK_INVALID;
import static pfsck.ext4.problem.MediaProblem.FILE_METADATA_UNREADABLE;

import it.unimi.dsi.fastutil.longs.Long2ObjectMap;
import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;
import pfsck.base.io.BlockReader;
import pfsck.base.io.Buffers;
import pfsck.ext4.format.BlockMap;
import pfsck.ext4.format.Layout;

/**
 * Reads the single blocks that checking an inode needs: tree nodes, a symlink's target, attributes.
 * Those that the inode itself points to can be planned ahead for many inodes at once, so that a
 * worker does not wait for each. Not thread-safe.
 */
public final class FileBlocks {
  /** Emptying a hash set costs its capacity, so one that grew past this is replaced. */
  private static final int REUSABLE_SET = 32;

  private final WorkerState worker;
  private final SharedState shared;
  private final Layout layout;
  private final BlockReader ahead;
  private final @Nullable ByteBuffer[] levels = new ByteBuffer[BlockMap.DEEPEST_TREE + 1];
  private LongOpenHashSet visited = new LongOpenHashSet();
  private long visitor;

  /** Whether {@link #ahead} is on a piece that has not been used. */
  private boolean pending;

  private int turn;
  private @Nullable Long2ObjectMap<ByteBuffer> borrowed;

  FileBlocks(WorkerState worker, BlockReader ahead) {
    this.worker = worker;
    this.shared = worker.shared();
    this.layout = shared.layout();
    this.ahead = ahead;
  }

  /** Plans a read for the inode that will have this turn. Turns rise from 0. */
  public void plan(long block, int forTurn) {
    ahead.plan(block, 1, forTurn);
  }

  /** Takes blocks that were fetched for the inode in hand, or with null gives them back. */
  public void borrow(@Nullable Long2ObjectMap<ByteBuffer> blocks) {
    borrowed = blocks;
  }

  /** Begins a turn, and drops what earlier ones did not ask for. */
  public void beginTurn(int number) {
    turn = number;
    if (number == 0) {
      pending = ahead.next();
    }
    while (pending && ahead.tag() < number) {
      pending = ahead.next();
    }
  }

  public void endTurns() {
    beginTurn(Integer.MAX_VALUE);
  }

  /** Forgets the nodes met so far, before a walk of this inode's tree. */
  public void beginTree() {
    visitor = 0;
  }

  /**
   * Reads a node of an inode's tree into the buffer of its level. Reports it and returns null if it
   * is unreadable or cannot be a node; refusing a node met before is what ends loops.
   */
  public @Nullable ByteBuffer node(long inode, long block, int level, long logical) {
    if (visitor != inode) {
      visitor = inode;
      if (visited.size() > REUSABLE_SET) {
        visited = new LongOpenHashSet();
      }
      visited.clear();
    }
    if (!layout.contains(block, 1) || shared.metadata().contains(block) || !visited.add(block)) {
      worker.findings().inBlock(TREE_BLOCK_INVALID, inode, block, logical);
      return null;
    }
    return read(inode, block, level);
  }

  /** Reads a block that is inside the file system, or reports the media error and returns null. */
  public @Nullable ByteBuffer read(long inode, long block, int level) {
    worker.cancellation().check();
    worker.spend(1);
    ByteBuffer buffer = buffer(level);
    if (borrowed != null && borrowed.containsKey(block)) {
      return buffer.put(0, borrowed.get(block), 0, layout.blockSize());
    }
    boolean readable;
    if (pending && ahead.tag() == turn && ahead.block() == block) {
      readable = !ahead.failed();
      buffer.put(0, ahead.buffer(), ahead.offset(), layout.blockSize());
      pending = ahead.next();
    } else {
      readable = ahead.tryRead(block, buffer);
    }
    if (!readable) {
      worker.findings().inBlock(FILE_METADATA_UNREADABLE, inode, block);
      shared.missedSomething();
      return null;
    }
    return buffer;
  }

  /** Reads a block whose media error, if it has one, is reported by another. */
  public @Nullable ByteBuffer peek(long block) {
    ByteBuffer buffer = buffer(0);
    return ahead.tryRead(block, buffer) ? buffer : null;
  }

  private ByteBuffer buffer(int level) {
    ByteBuffer buffer = levels[level];
    if (buffer == null) {
      buffer = Buffers.aligned(layout.blockSize());
      levels[level] = buffer;
    }
    return buffer;
  }
}
