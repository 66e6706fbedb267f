package pfsck.cli;

import java.io.PrintWriter;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import pfsck.ext4.problem.Catalogue;
import pfsck.ext4.problem.Problem;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code pfsck explain}. */
@Command(
    name = "explain",
    description = "Say what a problem means, what is at risk, and the remedy.")
final class ExplainCommand implements Callable<Integer> {
  @Spec
  @SuppressWarnings("NullAway.Init")
  CommandSpec spec;

  @Parameters(
      arity = "0..1",
      paramLabel = "CODE",
      description = "A code from a report. Without one, all codes are listed.")
  @Nullable String code;

  @Override
  public Integer call() {
    PrintWriter out = spec.commandLine().getOut();
    if (code == null) {
      Explanations.list(out);
      return ExitStatus.OK;
    }
    String wanted = code.toLowerCase(Locale.ROOT).replace('_', '-');
    Problem problem = Catalogue.byCode(wanted).orElse(null);
    if (problem == null) {
      List<String> similar = Explanations.similarCodes(wanted);
      throw new ParameterException(
          spec.commandLine(),
          "no problem has the code '"
              + code
              + "'; "
              + (similar.isEmpty()
                  ? "'pfsck explain' lists them all"
                  : "did you mean " + String.join(" or ", similar) + "?"));
    }
    Explanations.explain(out, problem);
    return ExitStatus.OK;
  }
}
