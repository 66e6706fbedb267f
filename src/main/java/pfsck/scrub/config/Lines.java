package pfsck.scrub.config;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** The text of a settings file as editors save it, and of a value as people type it. */
final class Lines {
  /** What a byte that is not valid in the file's encoding is read as. */
  static final char UNDECODABLE = '\uFFFD';

  private static final int LARGEST_FILE = 1 << 20;
  private static final String OPENING_QUOTES = "\"'\u201C\u2018";
  private static final String CLOSING_QUOTES = "\"'\u201D\u2019";

  private Lines() {}

  /** The lines, whatever ends them, without byte-order marks or the space around them. */
  static List<String> read(Path file) throws IOException {
    byte[] bytes;
    try (InputStream in = Files.newInputStream(file)) {
      bytes = in.readNBytes(LARGEST_FILE + 1);
    }
    if (bytes.length > LARGEST_FILE) {
      throw new IOException("it is larger than 1 MiB");
    }
    return new String(bytes, encoding(bytes))
        .replace("\uFEFF", "")
        .replace("\u200B", "")
        .replace('\u00A0', ' ')
        .replace('\t', ' ')
        .lines()
        .map(String::strip)
        .toList();
  }

  /** UTF-16 shows by its mark or, since a file opens with ASCII, by a zero byte. */
  private static Charset encoding(byte[] bytes) {
    if (bytes.length < 2 || (bytes[0] == 0 && bytes[1] == 0)) {
      return StandardCharsets.UTF_8;
    }
    if (bytes[0] == 0 || (bytes[0] == (byte) 0xFE && bytes[1] == (byte) 0xFF)) {
      return StandardCharsets.UTF_16BE;
    }
    boolean little = bytes[1] == 0 || (bytes[0] == (byte) 0xFF && bytes[1] == (byte) 0xFE);
    return little ? StandardCharsets.UTF_16LE : StandardCharsets.UTF_8;
  }

  /**
   * The line up to its comment. A {@code #} or a quote counts only at the start of a word, so that
   * {@code /srv/c#} and {@code /home/o'neil} need no quoting.
   */
  static String withoutComment(String line) {
    for (int at = 0; at < line.length(); at++) {
      char before = at == 0 ? ' ' : line.charAt(at - 1);
      int quote = OPENING_QUOTES.indexOf(line.charAt(at));
      if (line.charAt(at) == '#' && before == ' ') {
        return line.substring(0, at).strip();
      }
      if (quote >= 0 && " =[".indexOf(before) >= 0) {
        at = line.indexOf(CLOSING_QUOTES.charAt(quote), at + 1);
        if (at < 0) {
          throw new IllegalArgumentException("a quote is not closed");
        }
      }
    }
    return line;
  }

  /** The text without one pair of quotes that encloses all of it. */
  static String unquoted(String typed) {
    String text = typed.strip();
    int quote = text.isEmpty() ? -1 : OPENING_QUOTES.indexOf(text.charAt(0));
    int last = text.length() - 1;
    return quote >= 0 && text.indexOf(CLOSING_QUOTES.charAt(quote), 1) == last
        ? text.substring(1, last)
        : text;
  }
}
