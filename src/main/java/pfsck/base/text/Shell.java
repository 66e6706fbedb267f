package pfsck.base.text;

/** Text for commands that the user may paste into a shell. */
public final class Shell {
  private Shell() {}

  /** The word as bash reads it back, with no control character in it. */
  public static String quote(String word) {
    if (word.matches("[\\w/.+@%:,=-]+")) {
      return word;
    }
    if (word.chars().noneMatch(Character::isISOControl)) {
      return "'" + word.replace("'", "'\\''") + "'";
    }
    StringBuilder quoted = new StringBuilder("$'");
    for (int i = 0; i < word.length(); i++) {
      char c = word.charAt(i);
      if (Character.isISOControl(c) || c == '\'' || c == '\\') {
        quoted.append("\\u").append(Integer.toHexString(0x10000 | c), 1, 5);
      } else {
        quoted.append(c);
      }
    }
    return quoted.append('\'').toString();
  }
}
