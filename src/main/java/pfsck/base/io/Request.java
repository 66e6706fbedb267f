package pfsck.base.io;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;

/** One read ahead of need, done by whichever thread claims it first. Its owner reuses it. */
final class Request {
  private static final long CANCELLATION_POLL_NANOS = 20_000_000;

  private final AtomicBoolean unclaimed = new AtomicBoolean();
  private volatile boolean done = true;
  private volatile @Nullable Thread waiter;
  private long offset;
  private @Nullable ByteBuffer into;
  private int @Nullable [] parts;
  private @Nullable Throwable failure;

  /** Makes this a new read. The last one must be done. */
  void prepare(long from, ByteBuffer buffer, int @Nullable [] wanted) {
    offset = from;
    parts = wanted;
    into = buffer;
    failure = null;
    done = false;
    unclaimed.set(true);
  }

  /** Does the read, unless another thread has claimed it. */
  void attempt(Device device) {
    if (unclaimed.compareAndSet(true, false)) {
      try {
        if (into != null) {
          read(device, offset, into, parts);
        }
      } catch (IOException | RuntimeException | Error e) {
        failure = e;
      }
      done = true;
      LockSupport.unpark(waiter);
    }
  }

  /** Null {@code parts} stand for the whole range. */
  static void read(Device device, long offset, ByteBuffer into, int @Nullable [] parts)
      throws IOException {
    if (parts == null) {
      device.read(offset, into);
    } else {
      device.readParts(offset, into, parts);
    }
  }

  /** As {@link #read}, but says whether the medium allowed it. */
  static boolean tryRead(Device device, long offset, ByteBuffer into, int @Nullable [] parts) {
    try {
      read(device, offset, into, parts);
      return true;
    } catch (IOException e) {
      return false;
    }
  }

  /** Drops the read, unless it has begun. */
  void withdraw() {
    if (unclaimed.compareAndSet(true, false)) {
      done = true;
    }
  }

  void await(Cancellation cancellation) {
    if (!done) {
      waiter = Thread.currentThread();
      while (!done) {
        cancellation.check();
        LockSupport.parkNanos(this, CANCELLATION_POLL_NANOS);
      }
      waiter = null;
    }
  }

  /** Throws what the finished read threw. */
  void rethrow() throws IOException {
    if (failure instanceof IOException e) {
      throw e;
    } else if (failure instanceof RuntimeException e) {
      throw e;
    } else if (failure instanceof Error e) {
      throw e;
    }
  }
}
