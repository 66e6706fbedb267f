package pfsck.base.io;

import java.io.IOException;
import java.nio.ByteBuffer;
import pfsck.base.cancel.Cancellation;
import pfsck.base.cancel.CancelledException;

/**
 * Holds the reads of all threads to a rate. Each read is cut into pieces that fit the rate, and
 * each piece is paid for before it is read, so the limit holds from the first second.
 */
public final class RateLimitedDevice implements Device {
  /** The lowest rate in bytes a second: two pages, since a device reads no less than one. */
  public static final long MIN_RATE = 2L * Buffers.PAGE;

  private static final int PIECES_A_SECOND = 16;

  /** Time unused for this long may still be spent, so that the reads' own duration is not lost. */
  private static final long SLACK_NANOS = 10_000_000;

  private final Device device;
  private final Cancellation cancellation;
  private final double nanosPerByte;
  private final int pieceSize;
  private long paidUntil;

  /** Closing this closes {@code device}. A cancellation ends every wait at once. */
  public RateLimitedDevice(Device device, long bytesPerSecond, Cancellation cancellation) {
    if (bytesPerSecond < MIN_RATE) {
      throw new IllegalArgumentException("the read rate must be at least 8K");
    }
    this.device = device;
    this.cancellation = cancellation;
    this.nanosPerByte = 1e9 / (double) bytesPerSecond;
    long piece = Math.min(bytesPerSecond / PIECES_A_SECOND, 1 << 20) & -Buffers.PAGE;
    this.pieceSize = (int) Math.max(Buffers.PAGE, piece);
    this.paidUntil = System.nanoTime();
  }

  @Override
  public long size() {
    return device.size();
  }

  @Override
  public void read(long offset, ByteBuffer into) throws IOException {
    int limit = into.limit();
    try {
      for (long at = offset; into.position() < limit; ) {
        int skip = (int) (at & (Buffers.PAGE - 1));
        int length = Math.min(limit - into.position(), pieceSize - skip);
        if (cancellation.await(reserve(Buffers.roundUp((long) skip + length, Buffers.PAGE)))) {
          throw new CancelledException();
        }
        device.read(at, into.limit(into.position() + length));
        at += length;
      }
    } finally {
      into.limit(limit);
    }
  }

  /** Books the time that these bytes take, and returns how long from now it ends. */
  private synchronized long reserve(long bytes) {
    long now = System.nanoTime();
    if (now - paidUntil > SLACK_NANOS) {
      paidUntil = now - SLACK_NANOS;
    }
    paidUntil += (long) Math.ceil((double) bytes * nanosPerByte);
    return paidUntil - now;
  }

  @Override
  public Disk disk() {
    return device.disk().throttle();
  }

  @Override
  public boolean isCached(long offset, int length) {
    return device.isCached(offset, length);
  }

  @Override
  public void close() throws IOException {
    device.close();
  }
}
