package pfsck.check.inodes;

import it.unimi.dsi.fastutil.ints.IntArrayList;
import it.unimi.dsi.fastutil.longs.Long2ObjectOpenHashMap;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import pfsck.base.io.Errand;
import pfsck.base.io.Piece;
import pfsck.base.io.Readers;
import pfsck.base.io.Sweep;
import pfsck.check.state.SharedState;
import pfsck.check.state.WorkerState;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.GroupTable;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Views;

/**
 * Goes through the inode tables as part of a {@link Sweep}. An inode whose check needs further
 * blocks waits in memory until the sweep has passed them all, level by level.
 */
public final class TableSweep {
  /** While the waiting inodes hold more than this, no more of the tables is read. */
  private static final int MEMORY = 24 << 20;

  /** What one waiting inode costs beside its own bytes. */
  private static final int OVERHEAD = 512;

  private final FileSystem fs;
  private final Layout layout;
  private final Function<WorkerState, InodeTables> tables;
  private final Sweep<WorkerState> sweep;

  private final AtomicLong held = new AtomicLong();

  /** Garbage could name blocks without end, and a real map names each block once. */
  private final AtomicLong fetched = new AtomicLong();

  /** Blocks of the tables, and waiting inodes. */
  private final AtomicLong unfinished = new AtomicLong();

  /** {@code tables} gives each worker's own, which knows what to do with an inode. */
  public TableSweep(
      SharedState shared, Readers readers, Function<WorkerState, InodeTables> tables) {

    this.fs = shared.fs();
    this.layout = shared.layout();
    this.tables = tables;

    this.sweep = new Sweep<>(readers, layout.blockShift(), () -> held.get() > MEMORY);
    sweep.add(new Tables());
  }

  /** The sweep, to which other passes may add what the inodes lead to. */
  public Sweep<WorkerState> sweep() {
    return sweep;
  }

  public boolean hasInodesLeft() {
    return unfinished.get() > 0;
  }

  /** The used part of each group's table. */
  private final class Tables implements Errand<WorkerState> {
    private final IntArrayList groups = new IntArrayList();

    Tables() {
      for (int group = 0; group < layout.groups(); group++) {
        if (blocks(group) > 0) {
          groups.add(group);
          unfinished.addAndGet(blocks(group));
        }
      }
      groups.sort((int one, int other) -> Long.compare(table(one), table(other)));
    }

    private long table(int group) {
      return fs.groups().get(group, GroupTable.Field.INODE_TABLE);
    }

    private long blocks(int group) {
      long bytes = (long) InodeTables.usedInodes(fs, group) * layout.inodeSize();
      return (bytes + layout.blockSize() - 1) >> layout.blockShift();
    }

    @Override
    public Role role() {
      return Role.SOURCE;
    }

    @Override
    public int runs() {
      return groups.size();
    }

    @Override
    public long start(int run) {
      return table(groups.getInt(run));
    }

    @Override
    public long length(int run) {
      return blocks(groups.getInt(run));
    }

    @Override
    public void receive(WorkerState worker, Piece piece) throws IOException {
      tables
          .apply(worker)
          .visit(
              groups.getInt(piece.tag()),
              piece,
              (number, inode) -> new Waiting(number, inode).begin(worker));
      unfinished.addAndGet(-piece.count());
    }
  }

  /** A copy of an inode, and those of its blocks that have come. */
  private final class Waiting {
    private final long number;
    private final Inode inode;
    private final Long2ObjectOpenHashMap<ByteBuffer> blocks = new Long2ObjectOpenHashMap<>(2);
    private int missing;
    private long reserved;

    Waiting(long number, Inode original) {
      this.number = number;
      inode =
          new Inode(layout).wrap(copy(original.buffer(), original.offset(), layout.inodeSize()), 0);
      unfinished.incrementAndGet();
      reserve(layout.inodeSize() + OVERHEAD);
    }

    synchronized void begin(WorkerState worker) throws IOException {
      Wanted wanted = new Wanted();
      new NeededBlocks(layout).ofInode(inode, wanted);
      // The last block to come is checked at once, and never held.
      reserve(Math.max(0, wanted.runs() - 1L) << layout.blockShift());
      wanted.submit();
      finishIfWhole(worker);
    }

    /** A block that fails, or that there is no room for, is read again when the rules need it. */
    private synchronized void receive(WorkerState worker, Piece piece, int levels)
        throws IOException {
      missing--;
      if (!piece.failed()) {
        ByteBuffer bytes = piece.buffer().slice(piece.offset(), layout.blockSize());
        boolean last = missing == 0 && levels == 0;
        blocks.put(piece.block(), last ? bytes : copy(bytes, 0, layout.blockSize()));
      }
      // The resize inode's rules read its lists by themselves.
      if (!piece.failed() && levels > 0 && number != Inode.RESIZE) {
        Wanted children = new Wanted();
        new NeededBlocks(layout).ofNode(inode, piece.buffer(), piece.offset(), levels, children);
        long bytes = (long) children.runs() << layout.blockShift();
        // The tables stop at the limit, so the maps already begun may have half as much again.
        if (held.get() + bytes <= MEMORY + MEMORY / 2
            && fetched.addAndGet(children.runs()) <= layout.blocks()) {
          reserve(bytes);
          children.submit();
        }
      }
      finishIfWhole(worker);
    }

    private void finishIfWhole(WorkerState worker) throws IOException {
      if (missing == 0) {
        tables.apply(worker).visit(number, inode, blocks);
        held.addAndGet(-reserved);
        unfinished.decrementAndGet();
      }
    }

    private void reserve(long bytes) {
      reserved += bytes;
      held.addAndGet(bytes);
    }

    /** Blocks of this inode. Each entry holds a block, and below it the levels under that block. */
    private final class Wanted implements Errand<WorkerState>, NeededBlocks.Sink {
      private final LongArrayList entries = new LongArrayList(1);
      private boolean leads = inode.type() == FileType.DIRECTORY;

      @Override
      public void need(long block, int levels) {
        entries.add(block << Byte.SIZE | levels);
        leads |= levels > 0;
      }

      void submit() {
        entries.unstableSort(null);
        missing += entries.size();
        sweep.add(this);
      }

      @Override
      public Role role() {
        return leads ? Role.LEADING : Role.FINAL;
      }

      @Override
      public int runs() {
        return entries.size();
      }

      @Override
      public long start(int run) {
        return entries.getLong(run) >>> Byte.SIZE;
      }

      @Override
      public long length(int run) {
        return 1;
      }

      @Override
      public void receive(WorkerState worker, Piece piece) throws IOException {
        Waiting.this.receive(worker, piece, (byte) entries.getLong(piece.tag()));
      }
    }
  }

  private static ByteBuffer copy(ByteBuffer buffer, int offset, int length) {
    return ByteBuffer.wrap(Views.bytes(buffer, offset, length)).order(ByteOrder.LITTLE_ENDIAN);
  }
}
