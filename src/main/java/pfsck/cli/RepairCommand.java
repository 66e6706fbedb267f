package pfsck.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Instant;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.host.ThisMachine;
import pfsck.base.scheduler.Schedule;
import pfsck.check.state.CheckOptions;
import pfsck.cli.RepairDialogue.Policy;
import pfsck.cli.e2fsck.E2fsckFlags;
import pfsck.cli.e2fsck.Statistics;
import pfsck.ext4.disk.Location;
import pfsck.ext4.problem.Name;
import pfsck.repair.OfflineRepair;
import pfsck.repair.RepairClock;
import pfsck.repair.RepairOutcome;
import pfsck.repair.RepairRequest;
import pfsck.repair.plan.Plan;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code pfsck repair}. */
@Command(
    name = "repair",
    description =
        "Repair an image or an unmounted device. Nothing is written until the result has been"
            + " checked, and an undo file is written first. With none of -n, -p and -y, it asks"
            + " about each fix.",
    exitCodeListHeading = "%nExit status:%n",
    exitCodeList = {
      "0:No damage.",
      "1:Damage was repaired.",
      "4:Damage remains, or -n found some.",
      "8:Refused, or could not check or write.",
      "16:Wrong usage.",
      "32:Cancelled."
    })
@SuppressWarnings("NullAway.Init")
sealed class RepairCommand implements Callable<Integer> permits E2fsckCommand {
  static final String UNDO_FOLDER = "E2FSPROGS_UNDO_DIR";

  @Spec CommandSpec spec;

  @Parameters(paramLabel = "IMAGE|DEVICE", description = PartitionOption.NAMES)
  String name;

  @Option(
      names = {"-n", "--dry-run"},
      description = "Show the fixes and whether the result would be clean, and write nothing.")
  boolean preview;

  @Option(
      names = {"-p", "-a", "--preen"},
      description = "Make only fixes that risk no data; if others are needed, exit 4.")
  boolean preen;

  @Option(
      names = {"-y", "--yes"},
      description = "Make every fix.")
  boolean yes;

  @Option(
      names = {"-f", "--force"},
      description = "Check even if it is marked clean.")
  boolean force;

  @Mixin E2fsckFlags flags = new E2fsckFlags();

  @Mixin DiskOption disk = new DiskOption();

  @Mixin OpeningOptions opening = new OpeningOptions();

  @Option(
      names = {"-z", "--undo-file"},
      paramLabel = "FILE",
      description =
          "The undo file. Default: a dated name in E2FSPROGS_UNDO_DIR, or else beside an image, or"
              + " in /var/lib/pfsck/undo for a device.")
  @Nullable Path undoFile;

  @Option(names = "--no-undo", description = "Write no undo file.")
  boolean noUndo;

  @Option(names = "--partial", description = "Write the fixes even if damage would remain.")
  boolean partial;

  @Option(
      names = "--allow-loss",
      description = "Repair even if that drops most of the files that still look whole.")
  boolean allowLoss;

  @Option(
      names = "--json",
      description =
          "Print the result and each file's fate as JSON, and the text on standard error.")
  boolean json;

  @Option(
      names = "--threads",
      paramLabel = "N",
      converter = Converters.ToThreads.class,
      description = "Check with at most N workers. Default: one for each usable CPU.")
  @Nullable Integer threads;

  @Option(names = "--state-dir", paramLabel = "DIR", description = RepairHistory.STATE_HELP)
  @Nullable Path stateDirectory;

  private @Nullable RepairPrinter printer;

  @Override
  @SuppressWarnings("try")
  public Integer call() throws IOException {
    PrintWriter err = spec.commandLine().getErr();
    PrintWriter out = json ? err : spec.commandLine().getOut();
    Statistics statistics = new Statistics(flags, out);
    Cancellation cancellation = new Cancellation();
    RepairDialogue dialogue = new RepairDialogue(policy(), out, cancellation);
    Location target = opening.partition.locate(name);
    String subject = Name.of(target.toString()).toString();
    CheckWatcher checks = watcher(target, subject, out, err);
    RepairHistory history = new RepairHistory(target, stateDirectory, err);
    printer = new RepairPrinter(out, err, subject, dialogue, partial);
    try (Interruption unused = Interruption.cancels(cancellation)) {
      RepairOutcome outcome =
          OfflineRepair.run(adjust(request(target, err)), printer, checks, cancellation);
      conclude(printer, outcome);
      statistics.write(outcome instanceof RepairOutcome.Checked checked ? checked.last() : null);
      if (json) {
        spec.commandLine().getOut().println(printer.json(outcome));
      }
      int status = finish(outcome, out);
      history.repaired(outcome);
      return status;
    }
  }

  CheckWatcher watcher(Location target, String subject, PrintWriter out, PrintWriter err)
      throws IOException {
    return new CheckWatcher(err, subject, flags.progress, null);
  }

  void conclude(RepairPrinter text, RepairOutcome outcome) {
    text.conclude(outcome, preview);
  }

  RepairRequest adjust(RepairRequest request) {
    return request;
  }

  boolean knowsOfDamage() {
    return printer != null && printer.knowsOfDamage();
  }

  private RepairRequest request(Location target, PrintWriter err) throws IOException {
    int workers = threads != null ? threads : EngineOptions.usableCpus();
    CheckOptions options =
        CheckOptions.of(ThisMachine.run(Schedule.of(workers), err))
            .withDisk(disk.kind)
            .withSuperblock(opening.superblock, opening.blockSize);
    return new RepairRequest(target, options, RepairClock.of(System.getenv(), Instant.now()))
        .journal(opening.journal())
        .preview(preview)
        .force(force)
        .allowLoss(allowLoss)
        .journalOnly(flags.journalOnly())
        .upkeep(flags.compact, flags.discards())
        .undo(!noUndo, undoFile, System.getenv(UNDO_FOLDER));
  }

  private Policy policy() throws IOException {
    opening.requireSensible(spec.commandLine());
    flags.requireSupported(spec.commandLine());
    if ((preview ? 1 : 0) + (preen ? 1 : 0) + (yes ? 1 : 0) > 1) {
      throw new ParameterException(spec.commandLine(), "give only one of -n, -p and -y");
    }
    if (noUndo && undoFile != null) {
      throw new ParameterException(spec.commandLine(), "give only one of -z and --no-undo");
    }
    if (preview || yes || preen) {
      return preen ? Policy.SAFE : Policy.ALL;
    }
    if (!ProgressBar.isTerminal(0) || !ProgressBar.isTerminal(1)) {
      throw new IOException(
          "there is no terminal to ask on; give -n to preview, -p for safe fixes or -y for all");
    }
    return Policy.ASK;
  }

  /** Prints any last lines, and picks the exit status. */
  int finish(RepairOutcome outcome, PrintWriter out) {
    if (outcome instanceof RepairOutcome.Recovered recovered && recovered.after() == null) {
      return ExitStatus.DAMAGE;
    }
    if (!(outcome instanceof RepairOutcome.Checked checked)) {
      return ExitStatus.OK;
    }
    Plan plan = checked.plan();
    if (plan.isClean() && plan.fixed() == 0) {
      return ExitStatus.OK;
    }
    return plan.isClean() && checked.written() ? ExitStatus.CORRECTED : ExitStatus.DAMAGE;
  }
}
