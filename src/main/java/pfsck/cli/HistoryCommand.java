package pfsck.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import pfsck.scrub.status.HistoryListing;
import pfsck.scrub.status.Level;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** {@code pfsck history}. */
@Command(
    name = "history",
    description =
        "List past scrubs and repairs, with their findings. Only root sees the names of files.",
    exitCodeListHeading = "%nExit status:%n",
    exitCodeList = {
      "0:Listed, whatever the verdicts.",
      "3:A record cannot be read, or a target is unknown; the rest is listed.",
      "16:Wrong usage."
    })
@SuppressWarnings("NullAway.Init")
final class HistoryCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Option(
      names = {"-n", "--limit"},
      paramLabel = "N",
      description = "List only the newest N records.")
  int limit = Integer.MAX_VALUE;

  @Option(
      names = {"-v", "--verbose"},
      description =
          "List every recorded finding, notes included. Without this, ten findings of damage are"
              + " listed for each record.")
  boolean verbose;

  @Option(names = "--json", description = "Print each record as one line of JSON.")
  boolean json;

  @Mixin StateOptions state;

  @Override
  public Integer call() {
    if (limit < 1) {
      throw new ParameterException(spec.commandLine(), "--limit must be 1 or more");
    }
    PrintWriter out = spec.commandLine().getOut();
    List<String> failures = new ArrayList<>();
    try {
      HistoryListing listing = HistoryListing.of(state.read(), state.targets, limit);
      if (json) {
        listing.writeJson(out);
      } else {
        listing.writeText(out, verbose, ZoneId.systemDefault());
      }
      failures.addAll(listing.failures());
    } catch (IOException e) {
      failures.add(String.valueOf(e.getMessage()));
    }
    failures.forEach(line -> Failures.say(spec.commandLine().getErr(), line));
    return failures.isEmpty() ? ExitStatus.OK : Level.UNKNOWN.exitStatus();
  }
}
