package pfsck.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.util.List;
import pfsck.base.cancel.CancelledException;
import picocli.CommandLine;
import picocli.CommandLine.ExecutionException;
import picocli.CommandLine.IExecutionStrategy;
import picocli.CommandLine.IParameterExceptionHandler;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.UnmatchedArgumentException;

/**
 * Runs a command so that whatever it throws becomes one line and an exit status: 16 for a
 * ParameterException, 32 for a cancellation and 8 for the rest. The message of an IOException is
 * shown as it is.
 */
final class Failures implements IExecutionStrategy, IParameterExceptionHandler {
  private final PrintWriter err;

  Failures(PrintWriter err) {
    this.err = err;
  }

  @Override
  public int execute(ParseResult parsed) {
    if (!parsed.hasSubcommand()
        && !parsed.isUsageHelpRequested()
        && !parsed.isVersionHelpRequested()) {
      parsed.commandSpec().commandLine().usage(err);
      return ExitStatus.USAGE;
    }
    try {
      return new CommandLine.RunLast().execute(parsed);
    } catch (ParameterException e) {
      throw e;
    } catch (ExecutionException e) {
      return report(e.getCause() == null ? e : e.getCause());
    } catch (RuntimeException e) {
      return report(e);
    }
  }

  @Override
  public int handleParseException(ParameterException e, String[] args) {
    CommandLine command = e.getCommandLine();
    String message = String.valueOf(e.getMessage());
    if (e instanceof UnmatchedArgumentException unmatched && !unmatched.getUnmatched().isEmpty()) {
      message = unknown(unmatched, command.getParent() == null);
    }
    say(err, message + " (see '" + command.getCommandSpec().qualifiedName() + " --help')");
    return ExitStatus.USAGE;
  }

  private static String unknown(UnmatchedArgumentException e, boolean topLevel) {
    String word = "'" + e.getUnmatched().get(0) + "'";
    if (!e.isUnknownOption() && !topLevel) {
      return "unexpected argument " + word;
    }
    List<String> similar = e.getSuggestions();
    return (e.isUnknownOption() ? "unknown option " : "unknown command ")
        + word
        + (similar.isEmpty() ? "" : "; did you mean " + String.join(" or ", similar) + "?");
  }

  int report(Throwable failure) {
    Throwable cause = failure instanceof UncheckedIOException e ? e.getCause() : failure;
    if (cause instanceof CancelledException) {
      say(err, "cancelled");
      return ExitStatus.CANCELLED;
    }
    if (cause instanceof OutOfMemoryError) {
      say(err, "out of memory; free some, or allow a larger heap with PFSCK_JAVA_OPTS=-Xmx8g");
    } else if (cause instanceof IOException && cause.getMessage() != null) {
      say(err, cause.getMessage());
    } else {
      StackTraceElement[] trace = failure.getStackTrace();
      say(
          err,
          "internal error, please report it: "
              + failure
              + (trace.length > 0 ? " in " + trace[0] : ""));
    }
    return ExitStatus.FAILED;
  }

  /** Prints a message as one line, whatever a path in it holds. */
  static void say(PrintWriter err, String message) {
    StringBuilder line = new StringBuilder("pfsck: ");
    for (int i = 0; i < message.length(); i++) {
      char c = message.charAt(i);
      line.append(Character.isISOControl(c) ? ' ' : c);
    }
    err.println(line);
  }
}
