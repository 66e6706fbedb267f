package pfsck.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import java.util.concurrent.Callable;
import pfsck.base.cancel.Cancellation;
import pfsck.scrub.source.Reaper;
import pfsck.scrub.volume.ScrubLog;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code pfsck reap}. */
@Command(
    name = "reap",
    description = "Remove the snapshots that dead scrubs have left, and no others. Needs root.",
    exitCodeListHeading = "%nExit status:%n",
    exitCodeList = {"0:None is left.", "8:One could not be removed, or LVM failed."})
@SuppressWarnings("NullAway.Init")
final class ReapCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Option(
      names = {"-n", "--dry-run"},
      description = "Only show what would be removed.")
  boolean dryRun;

  @Override
  @SuppressWarnings("try")
  public Integer call() throws IOException {
    Cancellation signals = new Cancellation();
    try (Interruption unused = Interruption.cancels(signals, ScrubCommand.TIME_TO_CLEAN_UP)) {
      ScrubLog log = ScrubSetup.log(spec.commandLine().getErr());
      return reap(List.of(), dryRun, spec.commandLine().getOut(), log, signals);
    }
  }

  /** Prints nothing if there was nothing to reap. */
  static int reap(
      List<String> targets, boolean dryRun, PrintWriter out, ScrubLog log, Cancellation signals)
      throws IOException {
    int status = ExitStatus.OK;
    for (Reaper.Result result : new Reaper(log, signals, dryRun).reap(targets)) {
      if (result.fate() == Reaper.Fate.FAILED) {
        log.error(result.line());
        status = ExitStatus.FAILED;
      } else {
        out.println(result.line());
      }
    }
    return status;
  }
}
