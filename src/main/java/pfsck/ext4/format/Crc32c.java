package pfsck.ext4.format;

import java.nio.ByteBuffer;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * CRC32C as ext4 uses it: started from a seed, and not inverted at the end. Not thread-safe.
 *
 * <p>The JDK's class is the hardware instruction, but always starts from all ones. A CRC's start
 * value has the same effect as an XOR into the first four bytes of the message, so the seed is put
 * there for the length of the call. The buffer must therefore be writable, and no other thread may
 * be reading it.
 */
public final class Crc32c {
  static final int POLYNOMIAL = 0x82F63B78;

  /** Four tables of 256: the effect of a byte that is followed by 0, 1, 2 or 3 more. */
  private static final int[] TABLE = new int[4 * 256];

  static {
    for (int i = 0; i < 256; i++) {
      int crc = i;
      for (int bit = 0; bit < 8; bit++) {
        crc = (crc >>> 1) ^ (-(crc & 1) & POLYNOMIAL);
      }
      TABLE[i] = crc;
    }
    for (int i = 256; i < TABLE.length; i++) {
      TABLE[i] = (TABLE[i - 256] >>> 8) ^ TABLE[TABLE[i - 256] & 0xFF];
    }
  }

  /** Zeros are looked for after this many bytes, and are skipped in multiples of it. */
  private static final int STEP = 256;

  private static final int SHORTEST_SPARSE = 8 * STEP;

  /**
   * The effect of each number of steps of zeros. Two threads may both make one, which is harmless.
   */
  private static final @Nullable CrcEffect[] SKIPS = new CrcEffect[Zeros.LONGEST / STEP];

  private final CRC32C hardware = new CRC32C();
  private final Zeros zeros = new Zeros();

  /** Continues {@code seed} over one little-endian word. */
  public static int ofInt(int seed, int word) {
    int x = seed ^ word;
    return TABLE[768 + (x & 0xFF)]
        ^ TABLE[512 + (x >>> 8 & 0xFF)]
        ^ TABLE[256 + (x >>> 16 & 0xFF)]
        ^ TABLE[x >>> 24];
  }

  /** Continues {@code seed} over a range of a little-endian buffer, which is left as it was. */
  public int of(int seed, ByteBuffer buffer, int offset, int length) {
    if (length < SHORTEST_SPARSE || length > Zeros.LONGEST) {
      return ofEveryByte(seed, buffer, offset, length);
    }
    int position = buffer.position();
    int limit = buffer.limit();
    int steps = zeros.leading(buffer.limit(offset + length).position(offset + STEP)) / STEP;
    buffer.limit(limit).position(position);
    if (steps == 0) {
      return ofEveryByte(seed, buffer, offset, length);
    }
    int done = (1 + steps) * STEP;
    int crc = skip(steps).of(ofEveryByte(seed, buffer, offset, STEP));
    return ofEveryByte(crc, buffer, offset + done, length - done);
  }

  private static CrcEffect skip(int steps) {
    CrcEffect effect = SKIPS[steps];
    if (effect == null) {
      effect = CrcEffect.ofZeros(steps * STEP);
      SKIPS[steps] = effect;
    }
    return effect;
  }

  /** As {@link #of}, without the tables that skip zeros. */
  int ofEveryByte(int seed, ByteBuffer buffer, int offset, int length) {
    if (length < Integer.BYTES) {
      int crc = seed;
      for (int i = 0; i < length; i++) {
        crc = (crc >>> 8) ^ TABLE[(crc ^ buffer.get(offset + i)) & 0xFF];
      }
      return crc;
    }
    int position = buffer.position();
    int limit = buffer.limit();
    int first = buffer.getInt(offset);
    buffer.putInt(offset, first ^ ~seed);
    hardware.reset();
    hardware.update(buffer.limit(offset + length).position(offset));
    buffer.limit(limit).position(position).putInt(offset, first);
    return ~(int) hardware.getValue();
  }
}
