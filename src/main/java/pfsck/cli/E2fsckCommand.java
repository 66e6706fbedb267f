package pfsck.cli;

import java.io.IOException;
import java.io.PrintWriter;
import org.jspecify.annotations.Nullable;
import pfsck.cli.e2fsck.E2fsckLines;
import pfsck.ext4.disk.Contents;
import pfsck.ext4.disk.Location;
import pfsck.ext4.format.Superblock;
import pfsck.repair.RepairOutcome;
import pfsck.repair.RepairRequest;
import picocli.CommandLine.Command;
import picocli.CommandLine.ParameterException;

/**
 * {@code pfsck e2fsck}: a repair, with the lines and exit statuses that e2fsck's callers expect.
 */
@Command(
    name = "e2fsck",
    description =
        "Repair as a stand-in for e2fsck, with its flags, progress lines, summary and exit"
            + " statuses. A link to pfsck named e2fsck or fsck.ext4 runs this command. It also"
            + " repairs a root that is mounted read-only.",
    exitCodeListHeading = "%nExit status:%n",
    exitCodeList = {
      "0:No damage.",
      "1:Damage was repaired.",
      "2:Added if the mounted root was changed: reboot.",
      "4:Damage remains, for whatever reason.",
      "8:Could not check, and no damage is known.",
      "16:Wrong usage.",
      "32:Cancelled."
    })
final class E2fsckCommand extends RepairCommand {
  private String title = "";

  /** systemd and Kubernetes mount a volume after status 8, so known damage must give 4. */
  @Override
  public Integer call() {
    try {
      return super.call();
    } catch (ParameterException e) {
      throw e;
    } catch (IOException | RuntimeException | Error e) {
      int status = new Failures(spec.commandLine().getErr()).report(e);
      return status == ExitStatus.FAILED && knowsOfDamage() ? ExitStatus.DAMAGE : status;
    }
  }

  @Override
  CheckWatcher watcher(Location target, String subject, PrintWriter out, PrintWriter err)
      throws IOException {
    title =
        E2fsckLines.word(
            flags.name != null ? flags.name : Contents.labelAt(target).orElse(subject));
    return new CheckWatcher(err, title, flags.progress, out);
  }

  @Override
  RepairRequest adjust(RepairRequest request) {
    boolean unwanted = undoFile == null && "none".equals(System.getenv(UNDO_FOLDER));
    return (unwanted ? request.undo(false, null, null) : request).asE2fsck();
  }

  /** Most boots skip the check, and the summary then says all there is to say. */
  @Override
  void conclude(RepairPrinter text, RepairOutcome outcome) {
    if (!(outcome instanceof RepairOutcome.Skipped)) {
      super.conclude(text, outcome);
    }
  }

  @Override
  int finish(RepairOutcome outcome, PrintWriter out) {
    int status = super.finish(outcome, out);
    if (outcome.needsReboot()) {
      out.println(title + ": the mounted root file system has changed; reboot now");
    }
    if (outcome instanceof RepairOutcome.Checked checked) {
      if (checked.last().hasCounts()) {
        out.println(
            E2fsckLines.checked(
                title, checked.last().report().stats(), checked.last().nonContiguous()));
      }
      boolean tidied = status == ExitStatus.OK && checked.written() && checked.wasUnclean();
      status = tidied ? ExitStatus.CORRECTED : status;
    }
    Superblock unchecked = takenAsClean(outcome);
    if (unchecked != null) {
      out.println(E2fsckLines.skipped(title, unchecked));
    }
    return status | (outcome.needsReboot() ? ExitStatus.REBOOT : 0);
  }

  private @Nullable Superblock takenAsClean(RepairOutcome outcome) {
    if (outcome instanceof RepairOutcome.Recovered recovered && !flags.journalOnly()) {
      return recovered.after();
    }
    return outcome instanceof RepairOutcome.Skipped skipped ? skipped.superblock() : null;
  }
}
