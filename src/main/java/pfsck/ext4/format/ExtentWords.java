package pfsck.ext4.format;

/** The fields of an extent that lies at word {@code at} of a {@link Words} array. */
public final class ExtentWords {
  /** The words of one extent. */
  public static final int SIZE = ExtentNode.ENTRY_SIZE / Integer.BYTES;

  private ExtentWords() {}

  public static long logical(int[] words, int at) {
    return words[at] & 0xFFFF_FFFFL;
  }

  public static long start(int[] words, int at) {
    return (long) (words[at + 1] >>> 16) << 32 | (words[at + 2] & 0xFFFF_FFFFL);
  }

  public static int length(int[] words, int at) {
    int stored = words[at + 1] & 0xFFFF;
    return stored > ExtentNode.MAX_LENGTH ? stored - ExtentNode.MAX_LENGTH : stored;
  }

  public static boolean isUnwritten(int[] words, int at) {
    return (words[at + 1] & 0xFFFF) > ExtentNode.MAX_LENGTH;
  }
}
