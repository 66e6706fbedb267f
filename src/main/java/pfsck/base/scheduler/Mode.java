package pfsck.base.scheduler;

import java.util.Locale;

/** How threads are shared among the passes. Every mode does the same work. */
public enum Mode {
  /** One pass at a time, with every thread. */
  DATAPARA,
  /** Pipelined, with half of the threads fixed to each pass. */
  SPLIT_EQUAL,
  /** Pipelined, with the threads of each pass fixed by a {@link Split}. */
  SPLIT_MANUAL,
  /** Pipelined, with threads moving to where the work is. */
  SCHED,
  /** As {@link #SCHED}, at idle priority and within a budget that follows the host's load. */
  RSCHED;

  /** Reads a {@link #label}, or throws an IllegalArgumentException that lists them. */
  public static Mode parse(String text) {
    StringBuilder labels = new StringBuilder();
    for (Mode mode : values()) {
      if (mode.label().equals(text)) {
        return mode;
      }
      labels.append(labels.isEmpty() ? "" : ", ").append(mode.label());
    }
    throw new IllegalArgumentException("'" + text + "' is not a mode; use one of " + labels);
  }

  /** The name on the command line. */
  public String label() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
