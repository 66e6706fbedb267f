package pfsck.scrub.live;

import it.unimi.dsi.fastutil.HashCommon;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.LongAdder;

/**
 * The blocks that the checks have read from the device, each as it was when first read.
 * Thread-safe, and reading takes no lock.
 *
 * <p>The device is cut into cells. Neighbouring blocks of one read and one cell are compressed
 * together as a piece, since the next check will most likely ask for them together again.
 */
final class Recording {
  private record Piece(long first, int blocks, long ticket) {}

  private static final Piece[] NONE = {};

  /** A piece that was unpacked for some of its blocks. The next read often wants the others. */
  private static final class Unpacked {
    private final ByteBuffer bytes = ByteBuffer.allocateDirect(Spool.LARGEST);
    private long ticket;
  }

  private final Spool spool;
  private final int shift;
  private final int cellBlocks;
  private final Map<Long, Piece[]> cells = new ConcurrentHashMap<>();
  private final Queue<Unpacked> unpacked = new ConcurrentLinkedQueue<>();
  private final LongAdder recorded = new LongAdder();

  Recording(Spool spool, int blockShift) {
    this.spool = spool;
    this.shift = blockShift;
    this.cellBlocks = Spool.LARGEST >> blockShift;
  }

  /** How much was recorded, before compression. */
  long bytes() {
    return recorded.sum() << shift;
  }

  boolean holds(long block) {
    for (Piece piece : piecesIn(block / cellBlocks)) {
      if (block >= piece.first && block < piece.first + piece.blocks) {
        return true;
      }
    }
    return false;
  }

  /** Clears the bits of the blocks that it holds. Bit 0 stands for block {@code first}. */
  void subtractFrom(long first, BitSet blocks) {
    long end = first + blocks.length();
    for (long cell = first / cellBlocks; cell * cellBlocks < end; cell++) {
      for (Piece piece : piecesIn(cell)) {
        int to = (int) (piece.first + piece.blocks - first);
        if (to > 0) {
          blocks.clear((int) Math.max(0, piece.first - first), to);
        }
      }
    }
  }

  /** Records the chosen blocks of a direct buffer that starts with block {@code first}. */
  void add(long first, BitSet chosen, ByteBuffer bytes) throws Doubt {
    for (int from = chosen.nextSetBit(0), to; from >= 0; from = chosen.nextSetBit(to)) {
      long block = first + from;
      to = Math.min(chosen.nextClearBit(from), from + cellBlocks - (int) (block % cellBlocks));
      long ticket = spool.put(bytes.slice(from << shift, (to - from) << shift));
      cells.merge(
          keyOf(block / cellBlocks),
          new Piece[] {new Piece(block, to - from, ticket)},
          Recording::join);
      recorded.add(to - from);
    }
  }

  private Piece[] piecesIn(long cell) {
    return cells.getOrDefault(keyOf(cell), NONE);
  }

  /** Inode tables lie a power of two apart, so the cells' own numbers would share few buckets. */
  private static long keyOf(long cell) {
    return HashCommon.mix(cell);
  }

  private static Piece[] join(Piece[] old, Piece[] one) {
    Piece[] all = Arrays.copyOf(old, old.length + 1);
    all[old.length] = one[0];
    return all;
  }

  /**
   * Copies at least the chosen blocks into a direct buffer that starts with block {@code first}.
   */
  void fill(long first, BitSet chosen, ByteBuffer bytes) throws Doubt {
    long end = first + chosen.length();
    for (long cell = first / cellBlocks; cell * cellBlocks < end; cell++) {
      for (Piece piece : piecesIn(cell)) {
        int from = (int) Math.max(0, piece.first - first);
        int to = (int) (Math.min(end, piece.first + piece.blocks) - first);
        if (from < to && chosen.nextSetBit(from) < to) {
          unpack(piece, first + from, bytes.slice(from << shift, (to - from) << shift));
        }
      }
    }
  }

  private void unpack(Piece piece, long from, ByteBuffer into) throws Doubt {
    if (into.remaining() == piece.blocks << shift) {
      spool.get(piece.ticket, into);
      return;
    }
    Unpacked whole = unpacked.poll();
    whole = whole != null ? whole : new Unpacked();
    if (whole.ticket != piece.ticket) {
      spool.get(piece.ticket, whole.bytes.limit(piece.blocks << shift));
      whole.ticket = piece.ticket;
    }
    into.put(0, whole.bytes, (int) (from - piece.first) << shift, into.remaining());
    unpacked.add(whole);
  }
}
