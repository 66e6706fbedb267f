package pfsck.base.io;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;

/**
 * One worker's planned reads, delivered in order. Not thread-safe.
 *
 * <p>A cached range is read when it is asked for, into one buffer that stays in the CPU's cache.
 * The others are handed to the {@link Readers} ahead of need, as far as a ring of memory allows.
 */
public final class Readahead {
  /** The longest range that can be planned. */
  public static final int MAX_LENGTH = 512 << 10;

  /** The buffer for cached ranges starts at this size, which is enough for many readers. */
  private static final int SHORT_LENGTH = 32 << 10;

  /** How many ranges ahead of the next one may be on their way. A power of two. */
  private static final int DEPTH = 64;

  /** A range that has been looked at, and where its bytes will be. */
  private static final class Slot {
    private final Request request = new Request();

    /** Null for a cached range. */
    private @Nullable ByteBuffer buffer;

    private long ringEnd;
  }

  private final Readers readers;
  private final Device device;
  private final Slot[] slots = new Slot[DEPTH];
  private long[] offsets = new long[DEPTH];
  private int[] lengths = new int[DEPTH];
  private int[] @Nullable [] parts = new int[DEPTH][];
  private int planned;
  private int started;
  private int delivered;
  private @Nullable ByteBuffer inline;
  private @Nullable Ring ring;

  /** The ring is in use up to here by the range delivered last. */
  private long lentUntil;

  public Readahead(Readers readers) {
    this.readers = readers;
    this.device = readers.device();
    for (int i = 0; i < DEPTH; i++) {
      slots[i] = new Slot();
    }
  }

  /** Plans a read of 1 to {@link #MAX_LENGTH} bytes. */
  public void add(long offset, int length) {
    add(offset, length, null);
  }

  /** Plans a read of the parts that {@link Device#readParts} describes, or with null of all. */
  void add(long offset, int length, int @Nullable [] wanted) {
    if (length < 1 || length > MAX_LENGTH) {
      throw new IllegalArgumentException("cannot plan a read of " + length + " bytes");
    }
    if (delivered == planned) {
      planned = started = delivered = 0;
    } else if (planned == offsets.length) {
      offsets = Arrays.copyOf(offsets, 2 * planned);
      lengths = Arrays.copyOf(lengths, 2 * planned);
      parts = Arrays.copyOf(parts, 2 * planned);
    }
    offsets[planned] = offset;
    parts[planned] = wanted;
    lengths[planned++] = length;
  }

  /**
   * The next planned range: a little-endian direct buffer, from index zero to its limit. The caller
   * may change it, and use it until the next call of this method or of {@link #clear}.
   *
   * @throws IOException if this range cannot be read; the later ones can still be asked for
   */
  public ByteBuffer next() throws IOException {
    readers.cancellation().check();
    if (delivered == planned) {
      throw new NoSuchElementException("no read is planned");
    }
    if (ring != null) {
      ring.release(lentUntil);
    }
    // Topping up in batches wakes the reading threads less often.
    if (started - delivered <= DEPTH / 2) {
      start();
    }
    int index = delivered++;
    Slot slot = slots[index & (DEPTH - 1)];
    ByteBuffer buffer = slot.buffer;
    if (buffer == null) {
      buffer = inlineBuffer(lengths[index]);
      Request.read(device, offsets[index], buffer.clear().limit(lengths[index]), parts[index]);
    } else {
      lentUntil = slot.ringEnd;
      slot.request.attempt(device);
      slot.request.await(readers.cancellation());
      slot.request.rethrow();
    }
    return buffer.position(0).order(ByteOrder.LITTLE_ENDIAN);
  }

  /** Forgets the ranges not yet delivered. */
  public void clear() {
    for (int i = delivered; i < started; i++) {
      slots[i & (DEPTH - 1)].request.withdraw();
    }
    for (int i = delivered; i < started; i++) {
      Slot slot = slots[i & (DEPTH - 1)];
      slot.request.await(readers.cancellation());
      lentUntil = slot.buffer == null ? lentUntil : slot.ringEnd;
    }
    planned = started = delivered = 0;
  }

  private void start() {
    for (; started < planned && started - delivered < DEPTH; started++) {
      Slot slot = slots[started & (DEPTH - 1)];
      int length = lengths[started];
      if (ring != null && !ring.hasRoom(length)) {
        return;
      }
      // With nothing planned after it, a range that is needed now gains nothing from a thread.
      boolean alone = started == delivered && started + 1 == planned;
      if (alone || device.isCached(offsets[started], length)) {
        slot.buffer = null;
        continue;
      }
      if (ring == null) {
        ring = new Ring(readers.grantRing());
      }
      slot.buffer = ring.take(length);
      slot.ringEnd = ring.end();
      slot.request.prepare(offsets[started], slot.buffer, parts[started]);
      if (started > delivered) {
        readers.submit(slot.request);
      }
    }
  }

  private ByteBuffer inlineBuffer(int length) {
    if (inline == null || inline.capacity() < length) {
      inline = Buffers.aligned(length <= SHORT_LENGTH ? SHORT_LENGTH : MAX_LENGTH);
    }
    return inline;
  }
}
