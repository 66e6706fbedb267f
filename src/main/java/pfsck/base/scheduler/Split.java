package pfsck.base.scheduler;

/** The fixed pools of a pipeline: how many threads its first and its second pass have. */
public record Split(int first, int second) {
  public Split {
    if (first < 1 || second < 1 || (long) first + second > Schedule.MAX_THREADS) {
      throw new IllegalArgumentException(
          "each pass needs at least 1 thread, and both together at most " + Schedule.MAX_THREADS);
    }
  }

  /** Reads {@code 3:1}, or throws an IllegalArgumentException that says what is wrong. */
  public static Split parse(String text) {
    int colon = text.indexOf(':');
    try {
      return new Split(
          Integer.parseInt(text.substring(0, Math.max(colon, 0))),
          Integer.parseInt(text.substring(colon + 1)));
    } catch (NumberFormatException e) {
      throw new IllegalArgumentException(
          "'" + text + "' is not a split; give two thread counts, such as 3:1", e);
    }
  }

  public int threads() {
    return first + second;
  }
}
