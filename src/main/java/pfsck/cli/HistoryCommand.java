package pfsck.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import pfsck.scrub.config.VolumePattern;
import pfsck.scrub.history.History;
import pfsck.scrub.history.RecordFile;
import pfsck.scrub.history.ScrubRecord;
import pfsck.scrub.status.HistoryListing;
import pfsck.scrub.status.KnownVolume;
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
    description = "List past scrubs and their findings. Only root sees the names of files.",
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
      description = "List only the newest N scrubs.")
  int limit = Integer.MAX_VALUE;

  @Option(
      names = {"-v", "--verbose"},
      description = "List every recorded finding, notes included. Default: ten of a damaged scrub.")
  boolean verbose;

  @Option(names = "--json", description = "Print each scrub as one line of JSON.")
  boolean json;

  @Mixin StateOptions state;

  private final List<String> failures = new ArrayList<>();

  @Override
  public Integer call() {
    if (limit < 1) {
      throw new ParameterException(spec.commandLine(), "--limit must be 1 or more");
    }
    PrintWriter out = spec.commandLine().getOut();
    try {
      History.Contents history = state.read();
      HistoryListing listing =
          new HistoryListing(state.targets.isEmpty() ? history.entries() : chosen(history), limit);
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

  /** A target may be what a volume is called now, or what it was called then. */
  private List<RecordFile> chosen(History.Contents history) throws IOException {
    List<KnownVolume> subjects = KnownVolume.ofThisHost(history);
    Set<RecordFile> chosen = new LinkedHashSet<>();
    for (VolumePattern target : state.targets) {
      boolean known = false;
      for (KnownVolume subject : subjects) {
        if (target.matches(subject.names())) {
          known = true;
          chosen.addAll(history.pastOf(subject.identity(), KnownVolume.presentKeys()).entries());
        }
      }
      for (List<RecordFile> entries : history.byUuid().values()) {
        List<RecordFile> named =
            entries.stream().filter(entry -> wasCalled(entry, target)).toList();
        if (!named.isEmpty()) {
          known = true;
          chosen.addAll(named);
          entries.stream().filter(entry -> entry.record() == null).forEach(chosen::add);
        }
      }
      if (!known) {
        failures.add("no ext file system is, or was, called " + target);
      }
    }
    return List.copyOf(chosen);
  }

  private static boolean wasCalled(RecordFile entry, VolumePattern target) {
    ScrubRecord record = entry.record();
    return record != null && target.matches(KnownVolume.namesOf(record.identity()));
  }
}
