package pfsck.scrub;

import java.io.PrintWriter;
import pfsck.check.report.TextReport;
import pfsck.scrub.run.Advice;
import pfsck.scrub.run.Outcome;
import pfsck.scrub.run.Outcome.Kind;

/** An outcome in words, the same on a terminal and in a notification. */
public final class OutcomeText {
  private OutcomeText() {}

  /** An outcome that has a reason and no findings. */
  public static String line(Outcome outcome) {
    String what =
        switch (outcome.kind()) {
          case SCRUBBED -> "inconclusive: ";
          case NOT_COVERED -> "not covered: ";
          case WOULD_FAIL -> "would not be scrubbed: ";
          case CANCELLED, BUSY, EXCLUDED, PLANNED, BAD_TARGET -> "";
        };
    return outcome.volume().label() + ": " + what + outcome.report().reason();
  }

  /** The text report of one volume. */
  public static void write(PrintWriter out, Outcome outcome) {
    if (outcome.kind() == Kind.SCRUBBED) {
      TextReport.write(out, outcome.volume().label(), outcome.report(), null);
    } else {
      out.println(line(outcome));
    }
    Advice.commands(outcome).forEach(command -> out.println("  " + command));
    outcome.notes().forEach(out::println);
  }
}
