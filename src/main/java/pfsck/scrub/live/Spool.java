package pfsck.scrub.live;

import it.unimi.dsi.fastutil.ints.Int2ObjectOpenHashMap;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;
import pfsck.base.host.FileErrors;
import pfsck.base.host.Zstd;

/**
 * Keeps pieces of metadata compressed: in memory up to a limit, and then in a {@link SpoolFile}.
 * Thread-safe, and reading takes no lock.
 */
final class Spool implements Closeable {
  /** The most bytes in one piece. */
  static final int LARGEST = 128 << 10;

  private static final int PAGE = 1 << 20;

  /** Room is given out in multiples of this, so that freed room often fits another piece. */
  private static final int GRAIN = 32;

  /** A ticket has the length of a record in these bits, and its address in grains above them. */
  private static final int LENGTH_BITS = 18;

  private static final int HEADER = SpoolFile.HEADER;

  private final Zstd zstd = Zstd.load();
  private final SpoolFile.Place place;
  private final long memory;
  private final @Nullable ByteBuffer[] pages;
  private final Queue<ByteBuffer> scratch = new ConcurrentLinkedQueue<>();
  private final Int2ObjectOpenHashMap<LongArrayList> freed = new Int2ObjectOpenHashMap<>();
  private volatile @Nullable SpoolFile file;
  private volatile long end;
  private boolean closed;

  /** {@code memory} is rounded down to whole mebibytes. */
  Spool(SpoolFile.Place place, long memory) throws IOException {
    this.place = place;
    this.pages = new ByteBuffer[(int) (memory / PAGE)];
    this.memory = (long) pages.length * PAGE;
  }

  /** The most that it has held, in memory and in its file. */
  long size() {
    return end;
  }

  long sizeOnDisk() {
    return Math.max(0, end - memory);
  }

  /** Keeps the bytes from position to limit, and returns a positive ticket for them. */
  long put(ByteBuffer piece) throws Doubt {
    ByteBuffer record = borrow();
    try {
      int length = HEADER + zstd.compress(piece, record.position(HEADER));
      long address = allocate(grains(length));
      record.position(0).limit(length);
      if (address < memory) {
        page(address).put((int) (address % PAGE), record, 0, length);
      } else {
        Objects.requireNonNull(file).write(address - memory, record);
      }
      return ((address / GRAIN) << LENGTH_BITS) | length;
    } catch (IOException e) {
      throw doubt(e);
    } finally {
      scratch.add(record);
    }
  }

  /** Fills {@code piece}, which has the length that was put, and leaves its position alone. */
  void get(long ticket, ByteBuffer piece) throws Doubt {
    long address = addressOf(ticket);
    int length = lengthOf(ticket);
    ByteBuffer record = borrow();
    try {
      if (address < memory) {
        zstd.decompress(
            page(address).slice((int) (address % PAGE) + HEADER, length - HEADER), piece);
      } else {
        Objects.requireNonNull(file).read(address - memory, record.limit(length));
        zstd.decompress(record.position(HEADER), piece);
      }
    } catch (IOException e) {
      throw doubt(e);
    } finally {
      scratch.add(record);
    }
  }

  /** Lets another piece have this one's room. */
  synchronized void free(long ticket) {
    freed
        .computeIfAbsent(grains(lengthOf(ticket)), unused -> new LongArrayList())
        .add(addressOf(ticket));
  }

  /** Throws if others have taken so much of the file's disk that we must give way. */
  void requireRoom() throws Doubt {
    SpoolFile present = file;
    try {
      if (present != null) {
        present.requireRoom();
      }
    } catch (IOException e) {
      throw doubt(e);
    }
  }

  private synchronized long allocate(int grains) throws IOException {
    LongArrayList fitting = freed.get(grains);
    if (fitting != null && !fitting.isEmpty()) {
      return fitting.popLong();
    }
    long address = end;
    long length = (long) grains * GRAIN;
    if (address < memory && address % PAGE + length > PAGE) {
      address += PAGE - address % PAGE;
    }
    if (closed) {
      throw new IOException("the scrub has ended");
    } else if (address >= memory && file == null) {
      file = new SpoolFile(place);
    } else if (address < memory && address % PAGE == 0) {
      pages[(int) (address / PAGE)] = ByteBuffer.allocateDirect(PAGE);
    }
    end = address + length;
    return address;
  }

  private ByteBuffer page(long address) {
    return Objects.requireNonNull(pages[(int) (address / PAGE)]);
  }

  private ByteBuffer borrow() {
    ByteBuffer record = scratch.poll();
    return record != null
        ? record.clear()
        : ByteBuffer.allocateDirect(HEADER + Zstd.bound(LARGEST));
  }

  private static int grains(int length) {
    return (length + GRAIN - 1) / GRAIN;
  }

  private static long addressOf(long ticket) {
    return (ticket >>> LENGTH_BITS) * GRAIN;
  }

  private static int lengthOf(long ticket) {
    return (int) ticket & ((1 << LENGTH_BITS) - 1);
  }

  private Doubt doubt(IOException cause) {
    return new Doubt(Doubt.Kind.SPOOL, place.directory() + ": " + FileErrors.cause(cause));
  }

  @Override
  public synchronized void close() throws IOException {
    closed = true;
    SpoolFile present = file;
    if (present != null) {
      present.close();
    }
  }
}
