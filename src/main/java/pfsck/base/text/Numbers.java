package pfsck.base.text;

/** Numbers for people. String.format would add a twentieth of a second to every run. */
public final class Numbers {
  private Numbers() {}

  /** Such as {@code 1,234,567}. */
  public static String grouped(long number) {
    StringBuilder digits = new StringBuilder(Long.toUnsignedString(number));
    for (int at = digits.length() - 3; at > 0; at -= 3) {
      digits.insert(at, ',');
    }
    return digits.toString();
  }

  /** Such as {@code 1 note} or {@code 2 notes}. */
  public static String counted(long number, String noun) {
    return grouped(number) + " " + noun + (number == 1 ? "" : "s");
  }

  /** Such as {@code 1.234}. */
  public static String seconds(long nanos) {
    long millis = (nanos + 500_000) / 1_000_000;
    return millis / 1000 + "." + Long.toString(1000 + millis % 1000).substring(1);
  }

  public static String padLeft(String text, int width) {
    return " ".repeat(Math.max(0, width - text.length())) + text;
  }

  public static String padRight(String text, int width) {
    return text + " ".repeat(Math.max(0, width - text.length()));
  }
}
