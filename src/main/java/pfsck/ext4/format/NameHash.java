package pfsck.ext4.format;

import java.nio.ByteBuffer;

/**
 * The hashes that order a directory's index. Not thread-safe.
 *
 * <p>Each was first written over C's {@code char}, so each exists with name bytes taken as signed
 * and as unsigned. The superblock says which a file system uses.
 */
public final class NameHash {
  public static final int LEGACY = 0;
  public static final int HALF_MD4 = 1;
  public static final int TEA = 2;

  /** Keyed, so it cannot be computed here; entries store it. */
  public static final int SIPHASH = 6;

  private static final int[] MD4_START = {0x67452301, 0xEFCDAB89, 0x98BADCFE, 0x10325476};
  private static final int MD4_ROUND_2 = 0x5A827999;
  private static final int MD4_ROUND_3 = 0x6ED9EBA1;
  private static final int TEA_DELTA = 0x9E3779B9;

  private final int[] seed = MD4_START.clone();
  private final int[] words = new int[8];
  private final boolean signed;
  private final int signBits;
  private int[] copy = new int[64];
  private int a;
  private int b;
  private int c;
  private int d;

  public NameHash(Layout layout) {
    ByteBuffer stored = layout.superblock().hashSeed();
    if (!Views.isZero(stored, 0, stored.limit())) {
      stored.asIntBuffer().get(seed);
    }
    signed = layout.hashesSignedBytes();
    signBits = signed ? 0x0080_8080 : 0;
  }

  /** The hash of a name under {@link #LEGACY}, {@link #HALF_MD4} or {@link #TEA}; always even. */
  public int of(int version, ByteBuffer buffer, int offset, int length) {
    if (copy.length * Integer.BYTES < length) {
      copy = new int[length];
    }
    for (int i = 0; i < length; i++) {
      int before = (i & 3) == 0 ? 0 : copy[i >> 2];
      copy[i >> 2] = before | Byte.toUnsignedInt(buffer.get(offset + i)) << (i << 3);
    }
    return of(version, copy, 0, length);
  }

  /** The same for a name that begins at word {@code at} of a {@link Words} array. */
  public int of(int version, int[] name, int at, int length) {
    if (version == LEGACY) {
      return legacy(name, at, length);
    }
    a = seed[0];
    b = seed[1];
    c = seed[2];
    d = seed[3];
    if (version == TEA) {
      for (int done = 0; done < length; done += 16) {
        pack(name, at + (done >> 2), length - done, 4);
        tea();
      }
      return a & ~1;
    }
    for (int done = 0; done < length; done += 32) {
      pack(name, at + (done >> 2), length - done, 8);
      halfMd4();
    }
    return b & ~1;
  }

  /** The value of a word's lowest byte. */
  private int value(int word) {
    return signed ? (byte) word : word & 0xFF;
  }

  private int legacy(int[] name, int at, int length) {
    int current = 0x12A3FE2D;
    int previous = 0x37ABE8F9;
    for (int i = 0; i < length; i++) {
      int next = previous + (current ^ (value(name[at + (i >> 2)] >> (i << 3)) * 7_152_373));
      previous = current;
      current = next < 0 ? next - Integer.MAX_VALUE : next;
    }
    return current << 1;
  }

  /** Fills {@code count} words, big-endian, padding with the number of bytes that remain. */
  private void pack(int[] name, int at, int remaining, int count) {
    int[] x = words;
    int padding = remaining | remaining << 8;
    padding |= padding << 16;
    // Names differ in length, so each loop that ends with the name would cost a wrong guess.
    x[0] = x[1] = x[2] = x[3] = x[4] = x[5] = x[6] = x[7] = padding;
    int whole = remaining >> 2 < count ? remaining >> 2 : count;
    for (int i = 0; i < whole; i++) {
      x[i] = withSigns(Integer.reverseBytes(name[at + i]));
    }
    int bits = (remaining & 3) << 3;
    if (whole < count && bits != 0) {
      int last = Integer.reverseBytes(name[at + whole]) >>> -bits;
      x[whole] = (padding << bits) + withSigns(last);
    }
  }

  /** Taken as signed, a byte with its top bit set borrows one from the byte before it. */
  private int withSigns(int word) {
    return word - ((word & signBits) << 1);
  }

  /** Sixteen cycles of the Tiny Encryption Algorithm, with the name as the key. */
  private void tea() {
    int left = a;
    int right = b;
    for (int cycle = 1; cycle <= 16; cycle++) {
      int sum = cycle * TEA_DELTA;
      left += ((right << 4) + words[0]) ^ (right + sum) ^ ((right >>> 5) + words[1]);
      right += ((left << 4) + words[2]) ^ (left + sum) ^ ((left >>> 5) + words[3]);
    }
    a += left;
    b += right;
  }

  /** MD4's three rounds over eight words rather than sixteen: two turns of four steps each. */
  private void halfMd4() {
    int[] x = words;
    int p = a;
    int q = b;
    int r = c;
    int s = d;
    for (int i = 0; i <= 4; i += 4) {
      p = Integer.rotateLeft(p + x[i] + choose(q, r, s), 3);
      s = Integer.rotateLeft(s + x[i + 1] + choose(p, q, r), 7);
      r = Integer.rotateLeft(r + x[i + 2] + choose(s, p, q), 11);
      q = Integer.rotateLeft(q + x[i + 3] + choose(r, s, p), 19);
    }
    for (int i = 1; i >= 0; i--) {
      p = Integer.rotateLeft(p + x[i] + MD4_ROUND_2 + majority(q, r, s), 3);
      s = Integer.rotateLeft(s + x[i + 2] + MD4_ROUND_2 + majority(p, q, r), 5);
      r = Integer.rotateLeft(r + x[i + 4] + MD4_ROUND_2 + majority(s, p, q), 9);
      q = Integer.rotateLeft(q + x[i + 6] + MD4_ROUND_2 + majority(r, s, p), 13);
    }
    for (int i = 2; i >= 0; i -= 2) {
      p = Integer.rotateLeft(p + x[i + 1] + MD4_ROUND_3 + (q ^ r ^ s), 3);
      s = Integer.rotateLeft(s + x[i + 5] + MD4_ROUND_3 + (p ^ q ^ r), 9);
      r = Integer.rotateLeft(r + x[i] + MD4_ROUND_3 + (s ^ p ^ q), 11);
      q = Integer.rotateLeft(q + x[i + 4] + MD4_ROUND_3 + (r ^ s ^ p), 15);
    }
    a += p;
    b += q;
    c += r;
    d += s;
  }

  private static int choose(int selector, int ifSet, int ifClear) {
    return ifClear ^ (selector & (ifSet ^ ifClear));
  }

  private static int majority(int x, int y, int z) {
    return (x & (y | z)) | (y & z);
  }
}
