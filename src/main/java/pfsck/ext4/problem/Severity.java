package pfsck.ext4.problem;

import java.util.Locale;

/** How much a problem matters, least first. */
public enum Severity {
  /** Not damage: {@code e2fsck -fn} would exit 0. */
  NOTE,
  /** Leaks and wrong counts; no data is at risk. */
  MINOR,
  /** Data is, or may become, wrong or unreachable. */
  CORRUPT;

  /** The name in reports. */
  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
