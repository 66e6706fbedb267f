package pfsck.ext4.format;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * One directory leaf as {@link Words}. An entry is a word for its inode, a header word, and its
 * name. Not thread-safe.
 *
 * <p>Most directories fill only the head of their block. The {@link Zeros} after it are not copied,
 * and their CRC follows from a table.
 */
public final class LeafWords {
  /** The words of an entry before its name. */
  public static final int NAME = DirectoryEntry.HEADER_SIZE / Integer.BYTES;

  /** The words of the shortest entry, which "." is. */
  public static final int SHORTEST = DirectoryEntry.MIN_SIZE / Integer.BYTES;

  /** Length 12, a name of one byte, and the type of a directory. */
  private static final int DOT_HEADER = 0x0201_000C;

  /** The top of a header: a name of two bytes, and the type of a directory. */
  private static final int DOT_DOT_HEADER = 0x0202;

  private static final int SHORTEST_HEAD = 64;

  private final Words copy;
  private final int[] words;
  private final int size;
  private final boolean checksums;
  private final Zeros zeros = new Zeros();
  private final CRC32C crc = new CRC32C();

  /** For each length of head, the effect of the zeros after it. Made on first use. */
  private final @Nullable CrcEffect[] padding = new CrcEffect[Integer.SIZE];

  private @Nullable CrcEffect ofSeed;

  // The leaf in hand: where it is, and its bytes up to the zeros. The array is zero beyond them.
  private int offset;
  private int head;
  private int step;

  public LeafWords(Layout layout) {
    copy = new Words(layout.blockSize());
    words = copy.array();
    checksums = layout.hasChecksums();
    size = layout.blockSize() - (checksums ? DirectoryEntry.TAIL_SIZE : 0);
  }

  public int[] load(ByteBuffer buffer, int at) {
    int before = head;
    offset = at;
    findHead(copy.view(buffer));
    if (head < before) {
      Arrays.fill(words, head >> 2, before >> 2, 0);
    }
    return copy.load(buffer, at, head);
  }

  private void findHead(ByteBuffer bytes) {
    bytes.limit(offset + size);
    step = 0;
    for (head = SHORTEST_HEAD; head < size; head *= 4, step++) {
      if (zeros.leading(bytes.position(offset + head)) == size - head) {
        return;
      }
    }
    head = size;
  }

  public int[] array() {
    return words;
  }

  /** The word where the entries end. */
  public int end() {
    return size >> 2;
  }

  /** The entry's length in bytes as stored, which for a whole block of 64 KiB is no valid one. */
  public static int length(int header) {
    return header & 0xFFFF;
  }

  public static int nameLength(int header) {
    return header >>> 16 & 0xFF;
  }

  public static int type(int header) {
    return header >>> 24;
  }

  /** Whether the block begins as the kernel writes it: a short "." for itself, then "..", typed. */
  public boolean hasUsualDots(long directory) {
    int[] block = words;
    return block[0] == (int) directory
        && block[1] == DOT_HEADER
        && (block[NAME] & 0xFFFF) == '.'
        && block[SHORTEST + 1] >>> 16 == DOT_DOT_HEADER
        && (block[SHORTEST + NAME] & 0xFF_FFFF) == ('.' << 8 | '.');
  }

  /** Whether the block has a tail with the right checksum, or needs none. */
  public boolean isSealed(ByteBuffer buffer, int seed) {
    if (!checksums) {
      return true;
    }
    crc.reset();
    crc.update(copy.view(buffer).limit(offset + head).position(offset));
    // The JDK starts from all ones and inverts its result.
    int plain = ~(int) crc.getValue();
    int computed = (head < size ? padding().of(plain) : plain) ^ ofSeed().of(~seed);
    int tail = offset + size;
    return DirectoryEntry.hasTail(buffer, tail + DirectoryEntry.TAIL_SIZE)
        && buffer.getInt(tail + DirectoryEntry.HEADER_SIZE) == computed;
  }

  private CrcEffect padding() {
    CrcEffect effect = padding[step];
    if (effect == null) {
      effect = CrcEffect.ofZeros(size - head);
      padding[step] = effect;
    }
    return effect;
  }

  private CrcEffect ofSeed() {
    if (ofSeed == null) {
      ofSeed = CrcEffect.ofZeros(size);
    }
    return ofSeed;
  }
}
