package pfsck.base.io;

import static pfsck.base.io.Buffers.PAGE;

import java.nio.ByteBuffer;

/**
 * Lends page-aligned buffers from one block of memory, and takes them back in the same order.
 * Positions count bytes since the ring was made. Not thread-safe.
 */
final class Ring {
  private final ByteBuffer memory;
  private final int size;

  /** The view that starts at each page, made once so that lending allocates nothing. */
  private final ByteBuffer[] views;

  private long released;
  private long end;

  /** The size must be a multiple of a page, and twice the longest buffer or more. */
  Ring(int size) {
    this.memory = Buffers.aligned(size);
    this.size = size;
    this.views = new ByteBuffer[size / PAGE];
  }

  boolean hasRoom(int length) {
    return startFor(length) + length - released <= size;
  }

  ByteBuffer take(int length) {
    long start = startFor(length);
    end = start + Buffers.roundUp(length, PAGE);
    int page = (int) (start % size) / PAGE;
    if (views[page] == null) {
      views[page] = memory.slice(page * PAGE, size - page * PAGE);
    }
    return views[page].clear().limit(length);
  }

  /** The position after the last buffer taken. */
  long end() {
    return end;
  }

  /** Takes back everything before a position that {@link #end} gave. */
  void release(long position) {
    released = position;
  }

  /** A buffer cannot wrap, so one that would starts over at the beginning. */
  private long startFor(int length) {
    long left = size - end % size;
    return length <= left ? end : end + left;
  }
}
