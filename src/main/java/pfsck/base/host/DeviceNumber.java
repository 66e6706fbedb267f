package pfsck.base.host;

/** The major and minor number of a device. */
public record DeviceNumber(int major, int minor) {
  /** Reads {@code 253:4}, as in mountinfo and sysfs. */
  public static DeviceNumber parse(String text) {
    int colon = text.indexOf(':');
    return new DeviceNumber(
        Integer.parseInt(text.substring(0, colon)), Integer.parseInt(text.substring(colon + 1)));
  }

  /** Takes a {@code dev_t} apart: each number is stored in two pieces. */
  public static DeviceNumber decode(long dev) {
    return new DeviceNumber(
        (int) (((dev >>> 8) & 0xFFF) | ((dev >>> 32) & ~0xFFFL)),
        (int) ((dev & 0xFF) | ((dev >>> 12) & 0xFFFFFF00L)));
  }

  /** The {@code dev_t}, as {@link #decode} reads it. */
  public long encode() {
    return (minor & 0xFFL)
        | (major & 0xFFFL) << 8
        | (minor & ~0xFFL) << 12
        | (major & ~0xFFFL) << 32;
  }

  @Override
  public String toString() {
    return major + ":" + minor;
  }
}
