package pfsck.scrub.status;

import java.util.Locale;

/** The one word for a volume: the first of these that is true of it. Scripts rely on the names. */
enum State {
  /** Damaged when last scrubbed, and no longer on this host. */
  ABSENT(Level.OK),
  CORRUPT(Level.CRITICAL),
  /** The kernel has stopped it, so that nothing can be written to it. */
  STOPPED(Level.CRITICAL),
  /** A record that may hold the verdict cannot be read. */
  UNKNOWN(Level.UNKNOWN),
  MINOR(Level.WARNING),
  /** The kernel has recorded errors that no verdict accounts for. */
  KERNEL_ERRORS(Level.WARNING),
  NOT_COVERED(Level.OK),
  EXCLUDED(Level.OK),
  /** Left out of the scheduled scrubs for as long as it is not mounted. */
  UNMOUNTED(Level.OK),
  INCONCLUSIVE(Level.WARNING),
  /** It has only just become covered, and its first scrub is not yet overdue. */
  PENDING(Level.OK),
  NEVER_SCRUBBED(Level.WARNING),
  OVERDUE(Level.WARNING),
  CLEAN(Level.OK);

  private final Level level;

  State(Level level) {
    this.level = level;
  }

  Level level() {
    return level;
  }

  /** The name in JSON and in metrics. */
  String label() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  String words() {
    return label().replace('-', ' ');
  }
}
