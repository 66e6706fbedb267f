package pfsck.scrub.source;

import java.io.IOException;
import java.util.List;
import java.util.function.BooleanSupplier;
import pfsck.check.report.Report;

/**
 * A way to see a file system as it was at one moment, while it stays in use. Making one changes
 * nothing, and it is good for one scrub.
 *
 * <p>{@link #check} runs on a thread of its own. The scrubbing thread, at normal priority, calls
 * the rest. An IOException makes the scrub inconclusive, and its message tells the admin what to
 * do.
 */
public interface ViewSource {
  /** Words that follow "scrubbing /srv", such as "through the thin snapshot vg/srv.pfsck". */
  String describe();

  /** Sets the view up. This and {@link #watch} give up early once the scrub is unwanted. */
  void open(BooleanSupplier unwanted) throws IOException;

  /** Checks the view. The report counts only once {@link #confirm} has returned. */
  Report check() throws IOException;

  /** Called several times a second during the check. Throws if the scrub must end. */
  void watch(BooleanSupplier unwanted) throws IOException;

  /** Whether it has failed for want of CPU time, so that the whole process must not be idle. */
  default boolean isPressed() {
    return false;
  }

  /** Throws unless everything that the check has read was true. */
  void confirm() throws IOException;

  /** Removes what {@link #open} made, even if that failed. Returns sentences for the report. */
  List<String> close();
}
