package pfsck.ext4.format;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.StandardCharsets;

/**
 * A name as a case-folded directory hashes and compares it. Valid until the next {@link #fold}; not
 * thread-safe.
 */
public final class FoldedName {
  /** The one encoding there is: UTF-8, as of Unicode 12.1. */
  public static final int UTF8_12_1 = 1;

  /** The encoding flag that forbids names which are not valid UTF-8. */
  public static final int STRICT = 1;

  /** A name has at most 255 bytes, and folding at most triples it. */
  private final ByteBuffer folded = ByteBuffer.allocateDirect(2048).order(ByteOrder.LITTLE_ENDIAN);

  private int length;

  /** Folds a name. One that is not valid UTF-8 stays as it is, and gives false. */
  public boolean fold(ByteBuffer buffer, int offset, int nameLength) {
    length = nameLength;
    for (int i = 0; i < nameLength; i++) {
      byte letter = buffer.get(offset + i);
      if (letter < 0) {
        return foldUnicode(buffer, offset, nameLength);
      }
      folded.put(i, letter >= 'A' && letter <= 'Z' ? (byte) (letter + 'a' - 'A') : letter);
    }
    return true;
  }

  private boolean foldUnicode(ByteBuffer buffer, int offset, int nameLength) {
    try {
      CharSequence name =
          StandardCharsets.UTF_8.newDecoder().decode(buffer.slice(offset, nameLength));
      byte[] bytes = UnicodeFolding.fold(name).getBytes(StandardCharsets.UTF_8);
      folded.put(0, bytes);
      length = bytes.length;
      return true;
    } catch (CharacterCodingException e) {
      folded.put(0, buffer, offset, nameLength);
      return false;
    }
  }

  /** Holds the folded name from index 0, with room to spare after it. */
  public ByteBuffer buffer() {
    return folded;
  }

  public int length() {
    return length;
  }
}
