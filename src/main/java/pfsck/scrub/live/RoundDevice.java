package pfsck.scrub.live;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.BitSet;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import pfsck.base.cancel.CancelledException;
import pfsck.base.collect.Bitmap;
import pfsck.base.io.Buffers;
import pfsck.base.io.Device;
import pfsck.base.io.Disk;

/**
 * The device that one check reads. A block comes from the journal if it was logged, else from the
 * recording, else from the disk, and is then recorded. Only a round that took nothing from the disk
 * is sure to have seen a single moment.
 */
final class RoundDevice implements Device {
  private static final int BOUNCE = 64 << 10;

  /**
   * What the rounds of one attempt share.
   *
   * @param tested the blocks that {@code --media} has read without a failure
   */
  record Sources(
      Device disk,
      int blockShift,
      Recording recording,
      LoggedBlocks logged,
      Bitmap tested,
      Follower follower,
      Attempt attempt) {}

  private final Sources sources;
  private final int shift;
  private final Queue<ByteBuffer> bounces = new ConcurrentLinkedQueue<>();

  /** Held for each read, so that none records a block after the round is closed. */
  private final ReadWriteLock reading = new ReentrantReadWriteLock();

  private boolean closed;
  private volatile boolean readDisk;
  private volatile boolean guessed;

  RoundDevice(Sources sources) {
    this.sources = sources;
    this.shift = sources.blockShift();
  }

  /** Whether it took a block from the disk, which is right only if nothing was committed since. */
  boolean readDisk() {
    return readDisk;
  }

  /** Whether it needed a block whose logged image was not kept, which may never have been right. */
  boolean guessed() {
    return guessed;
  }

  @Override
  public long size() {
    return sources.disk().size();
  }

  @Override
  public boolean isCached(long offset, int length) {
    return isKept(offset >> shift) && isKept((offset + length - 1) >> shift);
  }

  @Override
  public Disk disk() {
    return sources.disk().disk();
  }

  private boolean isKept(long block) {
    return sources.recording().holds(block) || sources.logged().holds(block);
  }

  @Override
  public void read(long offset, ByteBuffer into) throws IOException {
    readParts(offset, into, new int[] {0, into.remaining()});
  }

  @Override
  public void readParts(long offset, ByteBuffer into, int[] parts) throws IOException {
    int length = into.remaining();
    if (offset < 0 || offset > (size() >> shift << shift) - length) {
      throw new EOFException(length + " bytes at byte " + offset + " pass the end of the device");
    }
    reading.readLock().lock();
    try {
      if (closed) {
        throw new CancelledException();
      } else if (!into.isDirect() || ((offset | length) & ((1 << shift) - 1)) != 0) {
        bounce(offset, into.slice());
      } else if (parts.length == 0) {
        test(offset >> shift, into.slice());
      } else {
        readBlocks(offset >> shift, into.slice(), blocksOf(parts));
      }
      into.position(into.limit());
    } catch (Doubt e) {
      throw sources.attempt().fail(e);
    } finally {
      reading.readLock().unlock();
    }
  }

  private BitSet blocksOf(int[] parts) {
    BitSet blocks = new BitSet();
    for (int i = 0; i < parts.length; i += 2) {
      blocks.set(parts[i] >> shift, (parts[i + 1] + (1 << shift) - 1) >> shift);
    }
    return blocks;
  }

  private void bounce(long offset, ByteBuffer into) throws IOException {
    ByteBuffer bounce = bounces.poll();
    bounce = bounce != null ? bounce : Buffers.aligned(BOUNCE);
    for (long at = offset; into.hasRemaining(); at = offset + into.position()) {
      int skip = (int) at & ((1 << shift) - 1);
      int length = Math.min(into.remaining(), BOUNCE - skip);
      readBlocks(at >> shift, bounce, blocksOf(new int[] {0, skip + length}));
      into.put(bounce.slice(skip, length));
    }
    bounces.add(bounce);
  }

  /** File data is only read to see whether it can be, and once is enough. */
  private void test(long first, ByteBuffer bytes) throws IOException {
    Bitmap tested = sources.tested();
    long end = first + (bytes.limit() >> shift);
    long from = tested.nextClear(first, end);
    if (from < end) {
      sources.disk().read(from << shift, bytes.position((int) (from - first) << shift));
      tested.set(from, end, null);
    }
  }

  private void readBlocks(long first, ByteBuffer bytes, BitSet wanted) throws IOException {
    LoggedBlocks logged = sources.logged();
    BitSet inLog = new BitSet();
    BitSet missed = new BitSet();
    for (int i = wanted.nextSetBit(0); i >= 0; i = wanted.nextSetBit(i + 1)) {
      if (logged.holds(first + i)) {
        inLog.set(i);
      } else if (logged.misses(first + i)) {
        missed.set(i);
        guessed = true;
      }
    }
    wanted.andNot(inLog);
    BitSet fresh = (BitSet) wanted.clone();
    sources.recording().subtractFrom(first, fresh);
    if (!fresh.isEmpty()) {
      sources.follower().requireFollowing();
      int from = fresh.nextSetBit(0);
      sources
          .disk()
          .read(
              (first + from) << shift,
              bytes.slice(from << shift, (fresh.length() - from) << shift));
      readDisk = true;
      wanted.andNot(fresh);
      if (!sources.follower().isAsleep()) {
        fresh.andNot(missed);
        sources.recording().add(first, fresh, bytes);
      }
    }
    sources.recording().fill(first, wanted, bytes);
    for (int i = inLog.nextSetBit(0); i >= 0; i = inLog.nextSetBit(i + 1)) {
      logged.read(first + i, bytes.slice(i << shift, 1 << shift));
    }
  }

  /** Waits for the reads that are under way, which a check that has ended may leave behind. */
  @Override
  public void close() {
    reading.writeLock().lock();
    try {
      closed = true;
    } finally {
      reading.writeLock().unlock();
    }
  }
}
