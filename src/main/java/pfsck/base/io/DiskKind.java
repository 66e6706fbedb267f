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

  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
