package pfsck.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import pfsck.scrub.Log;
import pfsck.scrub.ScrubListener;
import pfsck.scrub.ScrubSettings;
import pfsck.scrub.Volume;
import picocli.CommandLine.Command;

/** Joins {@code pfsck scrub} to what the host has configured. It is a mixin of that command. */
@Command
final class ScrubSetup {
  /** Where log lines go. */
  Log log(PrintWriter err) {
    return (level, line) -> Failures.say(err, line);
  }

  /** Called once, before any volume is looked at. False ends the command with status 0. */
  boolean begin(Log log) throws IOException {
    return true;
  }

  /** A volume's settings, before the flags are applied. */
  ScrubSettings settings(Volume volume) {
    return ScrubSettings.DEFAULT;
  }

  /** Told of every scrub before its report is printed, but of no dry run. They must not throw. */
  List<ScrubListener> listeners(Log log) {
    return List.of();
  }

  /** Whether only trouble is printed: see {@link ScrubPrinter#status(Outcome)}. */
  boolean quiet() {
    return false;
  }
}
