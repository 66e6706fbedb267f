package pfsck.base.io;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** One read of a {@link Sweep}, and the pieces of errands that it holds. Reused. */
final class SweepRead<W> {
  private record Part<W>(Errand<W> errand, int run, long block, int count) {}

  private record Delivered(
      int tag, long block, int count, boolean failed, ByteBuffer buffer, int offset)
      implements Piece {}

  private final Readers readers;
  private final int shift;
  private final Request request = new Request();
  private final ByteBuffer buffer;
  private final List<Part<W>> parts = new ArrayList<>();
  private long start;
  private long end;
  private Errand.Role role = Errand.Role.FINAL;

  SweepRead(Readers readers, int blockShift) {
    this.readers = readers;
    this.shift = blockShift;
    this.buffer = Buffers.aligned(readers.order().longest());
  }

  void begin(long block) {
    parts.clear();
    start = block;
    end = block;
    role = Errand.Role.FINAL;
  }

  /** Adds as much of a stop as is worth reading with the rest, and says how many blocks that is. */
  int add(Itinerary.Stop<W> stop) {
    ReadOrder order = readers.order();
    long room = start + (order.longest() >> shift) - stop.block;
    int count = (int) Math.min(stop.left(), room);
    long skipped = Math.max(0, stop.block - end);
    long more = Math.max(0, stop.block + count - end - skipped);
    if ((!parts.isEmpty() && stop.block < parts.get(parts.size() - 1).block)
        || count <= 0
        || !(parts.isEmpty()
            || order.joins((end - start) << shift, skipped << shift, more << shift))) {
      return 0;
    }
    parts.add(new Part<>(stop.errand, stop.run, stop.block, count));
    end = Math.max(end, stop.block + count);
    role = role.compareTo(stop.errand.role()) < 0 ? stop.errand.role() : role;
    return count;
  }

  /** Whether the sweep should wait here for the blocks that this read names. */
  boolean leads() {
    return role == Errand.Role.SOURCE
        || (role == Errand.Role.LEADING && readers.order().hasOneArm());
  }

  void submit() {
    int[] wanted = new int[2 * parts.size()];
    int used = 0;
    for (Part<W> part : parts) {
      int from = (int) (part.block - start) << shift;
      int to = from + (part.count << shift);
      if (used == 0 || from > wanted[used - 1]) {
        wanted[used] = from;
        used += 2;
      }
      wanted[used - 1] = Math.max(wanted[used - 1], to);
    }
    buffer.clear().limit((int) (end - start) << shift);
    request.prepare(start << shift, buffer, used == 2 ? null : Arrays.copyOf(wanted, used));
    readers.submit(request);
  }

  /** Waits for the blocks, and hands them to their errands. */
  void deliver(W worker) throws IOException {
    request.attempt(readers.device());
    request.await(readers.cancellation());
    boolean whole = true;
    try {
      request.rethrow();
    } catch (IOException e) {
      whole = false;
    }
    for (Part<W> part : parts) {
      if (whole) {
        int offset = (int) (part.block - start) << shift;
        part.errand.receive(
            worker, new Delivered(part.run, part.block, part.count, false, buffer, offset));
      } else {
        deliverSingly(worker, part);
      }
    }
  }

  /** A media error then costs only the blocks that it hits. */
  private void deliverSingly(W worker, Part<W> part) throws IOException {
    for (long block = part.block; block < part.block + part.count; block++) {
      readers.cancellation().check();
      boolean failed =
          !Request.tryRead(
              readers.device(), block << shift, buffer.clear().limit(1 << shift), null);
      part.errand.receive(worker, new Delivered(part.run, block, 1, failed, buffer, 0));
    }
  }
}
