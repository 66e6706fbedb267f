package pfsck.base.io;

import java.util.Locale;

/** What makes reading from a disk slow, which decides the {@link ReadOrder}. */
public enum DiskKind {
  /** Find out, with a {@link DiskProbe}. */
  AUTO,

  /** Flash, or the page cache: the order of reads does not matter. */
  SOLID,

  /** Each seek costs milliseconds. */
  ROTATING,

  /** A volume across a network, which allows only so many requests a second. */
  CLOUD;

  /** Reads a name in lower case, or throws an IllegalArgumentException that lists them. */
  public static DiskKind parse(String text) {
    for (DiskKind kind : values()) {
      if (kind.name().toLowerCase(Locale.ROOT).equals(text)) {
        return kind;
      }
    }
    throw new IllegalArgumentException(
        "'" + text + "' is not a kind of disk; use auto, solid, rotating or cloud");
  }
}
