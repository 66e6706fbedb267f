package pfsck.scrub.status;

/** How much attention something needs, least first. Known damage outranks what cannot be known. */
public enum Level {
  OK(0, "healthy"),
  WARNING(1, "warning"),
  UNKNOWN(3, "unknown"),
  /** Its label is older than the stopped state, and programs rely on it. */
  CRITICAL(2, "corrupt");

  private final int exitStatus;
  private final String label;

  Level(int exitStatus, String label) {
    this.exitStatus = exitStatus;
    this.label = label;
  }

  /** As Nagios reads it. */
  public int exitStatus() {
    return exitStatus;
  }

  String label() {
    return label;
  }

  Level orWorse(Level other) {
    return other.compareTo(this) > 0 ? other : this;
  }
}
