package pfsck.ext4.format;

/** The fields of an attribute's entry that lies at word {@code at} of a {@link Words} array. */
public final class AttributeWords {
  /** The words of an entry before its name. */
  public static final int NAME = Attributes.ENTRY_SIZE / Integer.BYTES;

  private AttributeWords() {}

  public static int nameLength(int[] words, int at) {
    return words[at] & 0xFF;
  }

  public static int valueOffset(int[] words, int at) {
    return words[at] >>> 16;
  }

  public static int valueInode(int[] words, int at) {
    return words[at + 1];
  }

  /** Negative for 2 GiB or more. */
  public static int valueSize(int[] words, int at) {
    return words[at + 2];
  }

  public static int hash(int[] words, int at) {
    return words[at + 3];
  }
}
