package pfsck.check.report;

import java.util.Locale;

/** The outcome of a check. */
public enum Verdict {
  CLEAN,
  MINOR,
  CORRUPT,
  /** The check did not finish, so it says nothing of the file system. */
  INCONCLUSIVE;

  /** The name in reports. */
  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
