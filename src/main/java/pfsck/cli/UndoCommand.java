package pfsck.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import pfsck.base.cancel.Cancellation;
import pfsck.base.io.Caching;
import pfsck.base.io.Device;
import pfsck.base.io.FileDevice;
import pfsck.base.text.Numbers;
import pfsck.ext4.problem.Name;
import pfsck.repair.write.Commit;
import pfsck.repair.write.Storage;
import pfsck.repair.write.Target;
import pfsck.repair.write.Undo;
import pfsck.repair.write.UndoFile;
import picocli.CommandLine.Command;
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

  @Parameters(index = "1", paramLabel = "IMAGE|DEVICE", description = "What was repaired.")
  Path path;

  @Option(
      names = {"-n", "--dry-run"},
      description = "Verify the undo file and that it fits, and write nothing.")
  boolean preview;

  @Override
  @SuppressWarnings("try")
  public Integer call() throws IOException {
    Cancellation cancellation = new Cancellation();
    PrintWriter out = spec.commandLine().getOut();
    try (Interruption unused = Interruption.cancels(cancellation);
        Device content = FileDevice.open(file, Caching.AUTO);
        Target target = Target.open(path, !preview)) {
      UndoFile undo = verified(content);
      Consumer<Duration> pause = mmpPause(spec.commandLine().getErr(), cancellation);
      Commit commit;
      try {
        commit = Undo.plan(undo, target.device(), target.mmpHost(pause));
      } catch (IOException e) {
        throw new IOException(path + ": " + e.getMessage() + "; nothing was changed", e);
      }
      String blocks = Numbers.counted(commit.blocks(), "block");
      String subject = Name.of(path.toString()) + ": ";
      if (commit.isEmpty()) {
        out.println(subject + "nothing to undo; it is as it was before the repair");
      } else if (preview) {
        out.println(subject + blocks + " would be restored");
      } else {
        Storage storage = target.storage();
        commit.claim(storage);
        commit.begin(storage);
        commit.finish(storage);
        out.println(subject + blocks + " restored; it is as it was before the repair");
      }
      return ExitStatus.OK;
    }
  }

  private UndoFile verified(Device content) throws IOException {
    try {
      return new UndoFile(content);
    } catch (IOException e) {
      throw new IOException(file + " " + e.getMessage(), e);
    }
  }

  /** Waits for multiple-mount protection, and says why. */
  static Consumer<Duration> mmpPause(PrintWriter err, Cancellation cancellation) {
    return time -> {
      Failures.say(err, "MMP: waiting " + time.toSeconds() + " s to see that no other host has it");
      cancellation.await(time.toNanos());
      cancellation.check();
    };
  }
}
