package pfsck.check.inodes;

import static pfsck.ext4.problem.MediaProblem.INODE_TABLE_UNREADABLE;

import it.unimi.dsi.fastutil.longs.Long2ObjectMap;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import pfsck.base.io.BlockReader;
import pfsck.base.io.Piece;
import pfsck.base.scheduler.Scheduler;
import pfsck.check.state.WorkerState;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.GroupTable.Field;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.InodeWindow;
import pfsck.ext4.format.Layout;

/**
 * Goes through the inode tables for one worker. An inode whose check needs further blocks is set
 * aside, and those blocks are read ahead for many such inodes together.
 */
public final class InodeTables {
  // The most table in one task. The smaller size shares out a single crowded group. Reading ahead
  // stops at the end of a task, so they grow towards the larger while there are enough for many
  // cores.
  private static final int SMALL_TASK_BYTES = 2 << 20;
  private static final int LARGE_TASK_BYTES = 8 << 20;
  private static final int ENOUGH_TASKS = 256;

  private static final int SET_ASIDE_BYTES = 128 << 10;

  /** The inodes from {@code first} to {@code last} that their groups have ever used. */
  public record Task(long first, long last, long items) implements Scheduler.Sized {}

  /** What is done with each inode. */
  public interface Visitor {
    /**
     * Deals quickly with the common cases from index {@code from} on. Returns the index of the
     * first inode that it must be given in full, or the window's count.
     */
    int skim(InodeWindow window, int from);

    void inode(long number, Inode inode) throws IOException;

    /** Ends a stretch of work, in which this many more inodes of the tables were read. */
    default void pause(long inodes) {}
  }

  /** Takes an inode whose check needs further blocks. The view is valid only during the call. */
  interface Later {
    void accept(long number, Inode inode) throws IOException;
  }

  private final WorkerState worker;
  private final FileSystem fs;
  private final Layout layout;
  private final Inode inode;
  private final InodeWindow window;
  private final boolean shortcuts;
  private final Visitor visitor;
  private final NeededBlocks needed;
  private final InBatches inBatches = new InBatches();
  private final long[] asideNumbers;
  private @Nullable ByteBuffer aside;
  private int asideCount;

  public InodeTables(WorkerState worker, Visitor visitor) {
    this.visitor = visitor;
    this.needed = new NeededBlocks(worker.shared().layout());
    this.worker = worker;
    this.fs = worker.shared().fs();
    this.layout = fs.layout();
    this.inode = new Inode(layout);
    this.window = new InodeWindow(layout);
    this.shortcuts = worker.shared().shortcuts();
    this.asideNumbers = new long[SET_ASIDE_BYTES / layout.inodeSize()];
  }

  /** Cuts the tables into tasks of about equal size, however the inodes are spread over groups. */
  public static List<Task> tasks(FileSystem fs) {
    Layout layout = fs.layout();
    int most = taskBytes(fs) / layout.inodeSize();
    List<Task> tasks = new ArrayList<>();
    long first = 1;
    long items = 0;
    for (int group = 0; group < layout.groups(); group++) {
      int used = usedInodes(fs, group);
      for (int done = 0; done < used; done += most) {
        int count = Math.min(most, used - done);
        long start = (long) group * layout.inodesPerGroup() + done + 1;
        if (items + count > most) {
          tasks.add(new Task(first, start - 1, items));
          items = 0;
        }
        first = items == 0 ? start : first;
        items += count;
      }
    }
    if (items > 0) {
      tasks.add(new Task(first, layout.inodes(), items));
    }
    return tasks;
  }

  private static int taskBytes(FileSystem fs) {
    long inodes = 0;
    for (int group = 0; group < fs.layout().groups(); group++) {
      inodes += usedInodes(fs, group);
    }
    long share = inodes * fs.layout().inodeSize() / ENOUGH_TASKS;
    return (int) Math.min(LARGE_TASK_BYTES, (share / SMALL_TASK_BYTES + 1) * SMALL_TASK_BYTES);
  }

  static int usedInodes(FileSystem fs, int group) {
    return fs.groups().get(group, Field.INODE_TABLE) == 0
        ? 0
        : fs.groups().initialisedInodes(group);
  }

  public void scan(Task task) throws IOException {
    BlockReader reader = worker.reader();
    int perBlock = layout.blockSize() / layout.inodeSize();
    for (int group = layout.groupOfInode(task.first());
        group <= layout.groupOfInode(task.last());
        group++) {
      long base = (long) group * layout.inodesPerGroup() + 1;
      long from = Math.max(0, task.first() - base);
      long to = Math.min(usedInodes(fs, group), task.last() + 1 - base);
      if (from < to) {
        long table = fs.groups().get(group, Field.INODE_TABLE);
        reader.plan(table + from / perBlock, (to - from + perBlock - 1) / perBlock, group);
      }
    }

    while (reader.next()) {
      read(reader.tag(), reader, inBatches);
    }
    visitSetAside();
    visitor.pause(task.items());
  }

  /** Visits a piece of a group's table that a sweep has read. */
  void visit(int group, Piece piece, Later later) throws IOException {
    visitor.pause(read(group, piece, later));
  }

  /** Visits an inode whose blocks a sweep has read. */
  void visit(long number, Inode waiting, Long2ObjectMap<ByteBuffer> blocks) throws IOException {
    worker.fileBlocks().borrow(blocks);
    visitor.inode(number, waiting);
    worker.fileBlocks().borrow(null);
    visitor.pause(0);
  }

  /** Returns how many inodes the piece holds. */
  private int read(int group, Piece piece, Later later) throws IOException {
    int perBlock = layout.blockSize() / layout.inodeSize();
    long index = (piece.block() - fs.groups().get(group, Field.INODE_TABLE)) * perBlock;
    long first = (long) group * layout.inodesPerGroup() + 1 + index;
    int count = (int) Math.min((long) piece.count() * perBlock, usedInodes(fs, group) - index);
    if (piece.failed()) {
      unreadable(piece.block(), first, count);
      return count;
    }
    for (int done = 0; done < count; done += window.count()) {
      window.load(
          piece.buffer(), piece.offset() + done * layout.inodeSize(), first + done, count - done);
      for (int i = skim(0); i < window.count(); i = skim(i + 1)) {
        window.view(i * window.stride(), inode);
        if (needed.any(inode)) {
          later.accept(window.first() + i, inode);
        } else {
          visitor.inode(window.first() + i, inode);
        }
      }
    }
    return count;
  }

  private int skim(int from) {
    return shortcuts ? visitor.skim(window, from) : from;
  }

  private void unreadable(long block, long first, int count) {
    worker.findings().inBlock(INODE_TABLE_UNREADABLE, first, block, count);
    worker.shared().missInodes(first, count);
  }

  /** No lambdas: where two workers first meet one together, the JVM generates code for it anew. */
  private final class InBatches implements Later, NeededBlocks.Sink {
    private int turn;

    @Override
    public void accept(long number, Inode view) throws IOException {
      setAside(number, view);
    }

    @Override
    public void need(long block, int levels) {
      worker.fileBlocks().plan(block, turn);
    }
  }

  private void setAside(long number, Inode view) throws IOException {
    if (aside == null) {
      aside = ByteBuffer.allocateDirect(SET_ASIDE_BYTES).order(ByteOrder.LITTLE_ENDIAN);
    }
    aside.put(asideCount * layout.inodeSize(), view.buffer(), view.offset(), layout.inodeSize());
    asideNumbers[asideCount++] = number;
    if (asideCount == asideNumbers.length) {
      visitSetAside();
    }
  }

  private void visitSetAside() throws IOException {
    if (aside == null || asideCount == 0) {
      return;
    }
    for (int turn = 0; turn < asideCount; turn++) {
      inBatches.turn = turn;
      needed.ofInode(inode.wrap(aside, turn * layout.inodeSize()), inBatches);
    }
    for (int turn = 0; turn < asideCount; turn++) {
      worker.fileBlocks().beginTurn(turn);
      visitor.inode(asideNumbers[turn], inode.wrap(aside, turn * layout.inodeSize()));
    }
    worker.fileBlocks().endTurns();
    asideCount = 0;
  }
}
