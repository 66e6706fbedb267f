package pfsck.base.io;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Queue;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import pfsck.base.io.Errand.Role;

/**
 * Orders the reads of all workers, for a disk on which order matters. Workers add {@link Errand}s
 * as they learn of blocks; the sweep reads those from the start of the disk to its end, merges near
 * ones, and gives each read to whichever worker is free. Blocks mostly lie just after the blocks
 * that name them, so nearly all are read on the first trip. Thread-safe.
 */
public final class Sweep<W> {
  /** Sources this near each other are one table, with nothing of interest between them. */
  private static final int SAME_TABLE_BYTES = 8 << 20;

  /** An idle disk takes whichever read arrives first, so the lowest gets this much of a start. */
  private static final long HEAD_START_NANOS = 200_000;

  private static final long CANCELLATION_POLL_MILLIS = 20;

  private final Readers readers;
  private final int shift;
  private final BooleanSupplier shortOfMemory;
  private final Itinerary<W> itinerary = new Itinerary<>();
  private final Queue<SweepRead<W>> submitted = new ArrayDeque<>();
  private final Deque<SweepRead<W>> spare = new ArrayDeque<>();

  /** Reads that are on their way or in a worker's hands, and how many of them lead to others. */
  private int open;

  private int leading;

  public Sweep(Readers readers, int blockShift, BooleanSupplier shortOfMemory) {
    this.readers = readers;
    this.shift = blockShift;
    this.shortOfMemory = shortOfMemory;
  }

  public synchronized void add(Errand<W> errand) {
    itinerary.add(errand);
  }

  /** Delivers the next read to this worker. Returns false once every errand is done. */
  public boolean step(W worker) throws IOException {
    SweepRead<W> read = take();
    if (read == null) {
      return false;
    }
    try {
      read.deliver(worker);
    } finally {
      finish(read);
    }
    return true;
  }

  private synchronized @Nullable SweepRead<W> take() {
    for (submitMore(); submitted.isEmpty() && open > 0; submitMore()) {
      try {
        wait(CANCELLATION_POLL_MILLIS);
      } catch (InterruptedException e) {
        readers.cancellation().cancel();
      }
      readers.cancellation().check();
    }
    return submitted.poll();
  }

  private synchronized void finish(SweepRead<W> read) {
    open--;
    leading -= read.leads() ? 1 : 0;
    spare.push(read);
    notifyAll();
  }

  private void submitMore() {
    boolean idle = open == 0;
    for (Itinerary.Stop<W> stop = nextStop(); stop != null; stop = nextStop()) {
      if (idle && open == 1 && readers.order().hasOneArm()) {
        LockSupport.parkNanos(HEAD_START_NANOS);
      }
      SweepRead<W> read = spare.isEmpty() ? new SweepRead<>(readers, shift) : spare.pop();
      read.begin(stop.block);
      for (int blocks; stop != null && (blocks = read.add(stop)) > 0; stop = peek()) {
        itinerary.take(blocks);
      }
      open++;
      leading += read.leads() ? 1 : 0;
      read.submit();
      submitted.add(read);
    }
  }

  /** Where the next read begins, or null if none should be made now. */
  private Itinerary.@Nullable Stop<W> nextStop() {
    if (open >= readers.order().depth()) {
      return null;
    }
    Itinerary.Stop<W> stop = peek();
    if (leading > 0) {
      // What those reads lead to may lie before this stop.
      return stop != null && continuesTable(stop) ? stop : null;
    }
    // A turn with the queue still full would be made for the first few late blocks alone.
    if (stop == null && open <= readers.order().depth() / 4) {
      itinerary.turnRound();
      return peek();
    }
    return stop;
  }

  private boolean continuesTable(Itinerary.Stop<W> stop) {
    return stop.errand.role() == Role.SOURCE
        && (stop.block - itinerary.head()) << shift <= SAME_TABLE_BYTES;
  }

  private Itinerary.@Nullable Stop<W> peek() {
    return itinerary.peek(shortOfMemory.getAsBoolean() && (open > 0 || itinerary.hasFollowers()));
  }
}
