package pfsck.scrub.volume;

import java.util.Locale;

/** How a scrub gets a consistent view of a file system that is in use. */
public enum Method {
  /** A snapshot where that is safe and has room, and else the journal. */
  AUTO,
  SNAPSHOT,
  JOURNAL;

  /** Throws an IllegalArgumentException that lists the methods. */
  public static Method parse(String text) {
    for (Method method : values()) {
      if (method.label().equals(text.toLowerCase(Locale.ROOT))) {
        return method;
      }
    }
    throw new IllegalArgumentException(
        "'" + text + "' is not a method; use auto, snapshot or journal");
  }

  /** The name in options, settings and reports. */
  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
