package pfsck.ext4.format;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.IntBuffer;

/**
 * Copies part of a buffer into an array of little-endian words, for the loops that see every inode,
 * extent or entry. A read from a ByteBuffer costs several calls, and one from an array none. Not
 * thread-safe.
 */
public final class Words {
  /** Up to here, reading word by word is quicker than the native call that copies. */
  private static final int SHORT = 64;

  private final int[] words;
  private ByteBuffer source = Views.NOTHING;
  private ByteBuffer bytes = Views.NOTHING;
  private IntBuffer ints = IntBuffer.allocate(0);

  public Words(int capacityInBytes) {
    words = new int[capacityInBytes / Integer.BYTES];
  }

  /** The one array that every {@link #load} fills. */
  public int[] array() {
    return words;
  }

  /** Copies a range, whose offset and length are multiples of four, to the front of the array. */
  public int[] load(ByteBuffer buffer, int offset, int length) {
    if (length <= SHORT && (length & 4) == 0) {
      for (int at = 0; at < length; at += Long.BYTES) {
        long pair = buffer.getLong(offset + at);
        words[at >> 2] = (int) pair;
        words[(at >> 2) + 1] = (int) (pair >>> 32);
      }
    } else {
      view(buffer);
      ints.get(offset >> 2, words, 0, length >> 2);
    }
    return words;
  }

  /** A view of a buffer, whose position and limit the caller may move. */
  @SuppressWarnings("ReferenceEquality") // the views last as long as the buffer is the same one
  ByteBuffer view(ByteBuffer buffer) {
    if (buffer != source) {
      makeViews(buffer);
    }
    return bytes;
  }

  private void makeViews(ByteBuffer buffer) {
    source = buffer;
    bytes = buffer.duplicate().clear().order(ByteOrder.LITTLE_ENDIAN);
    ints = bytes.asIntBuffer();
  }
}
