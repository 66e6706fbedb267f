package pfsck.differential;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * One field of an on-disk structure.
 *
 * @param width in bytes, or 0 for a field that takes the rest of its structure
 */
public record Field(String name, int offset, int width, Domain domain) {
  /** What a field holds, which suggests the wrong values worth trying. */
  public enum Domain {
    NUMBER(""),
    BLOCK("b"),
    INODE("i"),
    FLAGS("f"),
    MODE("m"),
    NAME("n"),
    CHECKSUM("c"),
    /** Times, labels and padding: few values can be wrong, so it is picked less often. */
    FREE_FORM("-");

    private final String letter;

    Domain(String letter) {
      this.letter = letter;
    }
  }

  private static final Pattern SYNTAX = Pattern.compile("(\\w+):(\\d+|\\*)(.?)");

  /**
   * Reads a table such as {@code "inode:4i rec_len:2 name:*n"}. Fields follow one another without
   * gaps, so no byte of the structure can be left out.
   */
  static List<Field> table(String text) {
    List<Field> fields = new ArrayList<>();
    int offset = 0;
    for (String word : text.strip().split("\\s+")) {
      Matcher matcher = SYNTAX.matcher(word);
      if (!matcher.matches()) {
        throw new IllegalArgumentException(word);
      }
      int width = matcher.group(2).equals("*") ? 0 : Integer.parseInt(matcher.group(2));
      fields.add(new Field(matcher.group(1), offset, width, domain(matcher.group(3))));
      offset += width;
    }
    return List.copyOf(fields);
  }

  private static Domain domain(String letter) {
    for (Domain domain : Domain.values()) {
      if (domain.letter.equals(letter)) {
        return domain;
      }
    }
    throw new IllegalArgumentException(letter);
  }
}
