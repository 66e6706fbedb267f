package pfsck.base.lvm;

/** How much of a space is taken, in any one unit. */
public record Usage(long used, long total) {
  /** Reads device-mapper's {@code used/total}. */
  static Usage parse(String text, long unit) {
    int slash = text.indexOf('/');
    return new Usage(
        Long.parseLong(text.substring(0, Math.max(slash, 0))) * unit,
        Long.parseLong(text.substring(slash + 1)) * unit);
  }

  /** Rounded down. */
  public int percent() {
    return total == 0 ? 100 : (int) (100.0 * (double) used / (double) total);
  }
}
