package pfsck.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.text.Numbers;
import pfsck.ext4.disk.Location;
import pfsck.ext4.problem.Name;
import pfsck.repair.OfflineUndo;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code pfsck undo}. */
@Command(
    name = "undo",
    description =
        "Put back what a repair overwrote, whether it finished or not. The file system must not"
            + " have been mounted for writing or changed since.",
    exitCodeListHeading = "%nExit status:%n",
    exitCodeList = {
      "0:The file system is as it was before the repair.",
      "8:Refused, or an I/O error.",
      "16:Wrong usage.",
      "32:Cancelled."
    })
@SuppressWarnings("NullAway.Init")
final class UndoCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Parameters(index = "0", paramLabel = "FILE", description = "The repair's undo file.")
  Path file;

  @Parameters(
      index = "1",
      paramLabel = "IMAGE|DEVICE",
      description = "What was repaired. " + PartitionOption.NAMES)
  String name;

  @Mixin PartitionOption partition = new PartitionOption();

  @Option(
      names = {"-n", "--dry-run"},
      description = "Verify the undo file and that it fits, and write nothing.")
  boolean preview;

  @Option(names = "--state-dir", paramLabel = "DIR", description = RepairHistory.STATE_HELP)
  @Nullable Path stateDirectory;

  @Override
  @SuppressWarnings("try")
  public Integer call() throws IOException {
    Cancellation cancellation = new Cancellation();
    PrintWriter err = spec.commandLine().getErr();
    Location target = partition.locate(name);
    try (Interruption unused = Interruption.cancels(cancellation)) {
      RepairHistory history = new RepairHistory(target, stateDirectory, err);
      history.aboutToUndo();
      long blocks =
          OfflineUndo.run(
              file, target, preview, time -> RepairPrinter.sayWaiting(err, time), cancellation);
      spec.commandLine().getOut().println(Name.of(target.toString()) + ": " + result(blocks));
      if (!preview && blocks > 0) {
        history.undone();
      }
      return ExitStatus.OK;
    }
  }

  private String result(long blocks) {
    if (blocks == 0) {
      return "nothing to undo; it is as it was before the repair";
    }
    return Numbers.counted(blocks, "block")
        + (preview ? " would be restored" : " restored; it is as it was before the repair");
  }
}
