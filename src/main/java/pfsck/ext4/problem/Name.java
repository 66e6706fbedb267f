package pfsck.ext4.problem;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HexFormat;

/** A file name or a path, as the bytes on disk. Immutable. */
public final class Name {
  private static final HexFormat ESCAPED = HexFormat.of().withPrefix("\\x");

  private final byte[] bytes;

  public Name(byte[] bytes) {
    this.bytes = bytes.clone();
  }

  public static Name of(String text) {
    return new Name(text.getBytes(StandardCharsets.UTF_8));
  }

  public byte[] bytes() {
    return bytes.clone();
  }

  /** This path followed by one more component. */
  public Name resolve(Name child) {
    int start = bytes.length == 1 && bytes[0] == '/' ? 1 : bytes.length + 1;
    byte[] joined = Arrays.copyOf(bytes, start + child.bytes.length);
    joined[start - 1] = '/';
    System.arraycopy(child.bytes, 0, joined, start, child.bytes.length);
    return new Name(joined);
  }

  /**
   * Text that is safe on a terminal, and from which the bytes can be recovered: a backslash is
   * doubled, and each byte of a control character or of invalid UTF-8 becomes {@code \xNN}.
   */
  @Override
  public String toString() {
    CharsetDecoder decoder = StandardCharsets.UTF_8.newDecoder();
    ByteBuffer in = ByteBuffer.wrap(bytes);
    CharBuffer decoded = CharBuffer.allocate(bytes.length);
    StringBuilder out = new StringBuilder();
    while (in.hasRemaining()) {
      boolean invalid = decoder.decode(in, decoded.clear(), true).isError();
      decoded.flip().codePoints().forEach(point -> append(out, point));
      if (invalid) {
        ESCAPED.formatHex(out, new byte[] {in.get()});
      }
    }
    return out.toString();
  }

  private static void append(StringBuilder out, int point) {
    switch (Character.getType(point)) {
      case Character.CONTROL,
          Character.FORMAT,
          Character.LINE_SEPARATOR,
          Character.PARAGRAPH_SEPARATOR ->
          ESCAPED.formatHex(out, Character.toString(point).getBytes(StandardCharsets.UTF_8));
      default -> out.append(point == '\\' ? "\\\\" : Character.toString(point));
    }
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof Name name && Arrays.equals(bytes, name.bytes);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(bytes);
  }
}
