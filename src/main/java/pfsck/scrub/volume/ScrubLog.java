package pfsck.scrub.volume;

/** Takes lines about what a scrub is doing, which are no part of its result. */
public interface ScrubLog {
  /** How much a line matters. */
  enum Level {
    /** Routine, and of no interest to a healthy unattended run. */
    INFO,
    WARNING,
    /** The admin must act. */
    ERROR
  }

  /** Says one line, without the program's name. */
  void say(Level level, String line);

  default void info(String line) {
    say(Level.INFO, line);
  }

  default void warning(String line) {
    say(Level.WARNING, line);
  }

  default void error(String line) {
    say(Level.ERROR, line);
  }
}
