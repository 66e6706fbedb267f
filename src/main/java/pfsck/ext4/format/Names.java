package pfsck.ext4.format;

/**
 * Which bytes a name may hold: all but zero and the slash. The rule has a form for each width, so
 * that the passes can test a whole word at once.
 */
public final class Names {
  private static final int ONES = 0x0101_0101;
  private static final int HIGH_BITS = ONES << 7;
  private static final int SLASHES = ONES * '/';

  private Names() {}

  public static boolean isForbidden(byte letter) {
    return letter == 0 || letter == '/';
  }

  public static boolean hasForbidden(byte[] name) {
    for (byte letter : name) {
      if (isForbidden(letter)) {
        return true;
      }
    }
    return false;
  }

  /** For a name that is not empty, and begins at word {@code name} of a {@link Words} array. */
  public static boolean hasForbidden(int[] words, int name, int length) {
    int last = name + ((length - 1) >> 2);
    int found = forbiddenIn(lastWord(words[last], length));
    for (int at = name; at < last; at++) {
      found |= forbiddenIn(words[at]);
    }
    return found != 0;
  }

  /** Zero if, and only if, a name may hold all four bytes. */
  public static int forbiddenIn(int word) {
    return ((word - ONES) | ((word ^ SLASHES) - ONES)) & ~word & HIGH_BITS;
  }

  /** Zero if, and only if, a name may hold all eight bytes. */
  public static int forbiddenIn(long word) {
    return forbiddenIn((int) word) | forbiddenIn((int) (word >>> Integer.SIZE));
  }

  /** The last word of a name of this length, with harmless bytes in place of those past its end. */
  public static int lastWord(int word, int length) {
    int kept = -1 >>> (-length << 3);
    return (word & kept) | (ONES & ~kept);
  }
}
