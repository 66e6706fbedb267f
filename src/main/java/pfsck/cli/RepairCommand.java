package pfsck.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.host.ThisMachine;
import pfsck.base.io.Overlay;
import pfsck.base.scheduler.Schedule;
import pfsck.base.text.Numbers;
import pfsck.check.report.TextReport;
import pfsck.check.state.CheckOptions;
import pfsck.cli.RepairDialogue.Policy;
import pfsck.ext4.format.Layout;
import pfsck.ext4.problem.CannotCheckException;
import pfsck.ext4.problem.Findings;
import pfsck.ext4.problem.Name;
import pfsck.ext4.recovery.FileSystemOpener;
import pfsck.repair.plan.CheckStamp;
import pfsck.repair.plan.FileChanges;
import pfsck.repair.plan.Plan;
import pfsck.repair.plan.Repair;
import pfsck.repair.write.Commit;
import pfsck.repair.write.Mmp;
import pfsck.repair.write.RepairWriter;
import pfsck.repair.write.Target;
import pfsck.repair.write.UndoPlace;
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
final class RepairCommand implements Callable<Integer> {
  private static final int CORRECTED = 1;

  /** Pending changes beyond this go to a nameless file. */
  private static final long OVERLAY_MEMORY = 32L << 20;

  @Spec CommandSpec spec;

  @Parameters(paramLabel = "IMAGE|DEVICE", description = "The image file or block device.")
  Path path;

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

  @Option(
      names = {"-C", "--progress"},
      paramLabel = "FD",
      description = "Write progress to this descriptor as e2fsck does; 0 draws a bar.")
  @Nullable Integer progress;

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
      names = "--threads",
      paramLabel = "N",
      converter = Converters.ToThreads.class,
      description = "Check with at most N workers. Default: one for each usable CPU.")
  @Nullable Integer threads;

  private final Cancellation cancellation = new Cancellation();
  private final long now = Instant.now().getEpochSecond();

  @Override
  @SuppressWarnings("try")
  public Integer call() throws IOException {
    Policy policy = policy();
    RepairProgress checks = new RepairProgress(spec.commandLine().getErr(), subject(), progress);
    Path external = opening.journal;
    try (Interruption unused = Interruption.cancels(cancellation);
        Target target = Target.open(path, !preview);
        Target journal = external == null ? null : Target.open(external, !preview)) {
      return repair(target, journal, new RepairDialogue(policy, out(), cancellation), checks);
    } catch (CannotCheckException e) {
      throw new IOException(path + ": " + e.getMessage(), e);
    }
  }

  private Policy policy() throws IOException {
    opening.requireSensible(spec.commandLine());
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

  private int repair(
      Target target, @Nullable Target journal, RepairDialogue dialogue, RepairProgress checks)
      throws IOException {
    int workers = threads != null ? threads : EngineOptions.usableCpus();
    CheckOptions options =
        CheckOptions.of(ThisMachine.run(Schedule.of(workers), spec.commandLine().getErr()))
            .withSuperblock(opening.superblock, opening.blockSize);
    Findings atOpening = new Findings(0);
    Optional<Layout> layout =
        FileSystemOpener.open(target.device(), options, atOpening)
            .map(opened -> opened.fs().layout());
    Mmp mmp = layout.isEmpty() ? null : admit(target, layout.get());
    boolean sound = layout.isPresent() && atOpening.damage() == 0 && opening.superblock == 0;
    if (!force && sound && !CheckStamp.isDue(layout.orElseThrow().superblock(), now)) {
      out().println(subject() + ": marked clean, so it was not checked; -f checks it all the same");
      return ExitStatus.OK;
    }
    UndoPlace undo =
        preview || noUndo
            ? null
            : UndoPlace.choose(path, undoFile, System.getenv("E2FSPROGS_UNDO_DIR"));
    UndoPlace journalUndo =
        undo == null || journal == null ? null : undo.forJournal(journal.path());
    Path spill = undo == null ? temporaryFolder() : undo.folder();
    try (Overlay overlay = new Overlay(target.device(), spill, OVERLAY_MEMORY);
        Overlay log =
            journal == null ? null : new Overlay(journal.device(), spill, OVERLAY_MEMORY)) {
      Plan plan = new Repair(overlay, log, options, dialogue, checks, now, cancellation).plan();
      dialogue.summarise();
      if (!plan.isClean()) {
        out().println();
        String next = nextStep(dialogue);
        TextReport.write(
            out(), subject() + (plan.writable() ? ", after the fixes" : ""), plan.after(), next);
      }
      boolean write = !preview && plan.writable() && (plan.isClean() || goesOn(plan, dialogue));
      if (write) {
        RepairWriter writer = new RepairWriter(out());
        writer.add(plan.commit(mmp), target, undo);
        if (journal != null && log != null) {
          Commit emptying = new Commit(log, plan.blockSize(), block -> Commit.Stage.CHANGED, null);
          writer.add(emptying, journal, journalUndo);
        }
        cancellation.check();
        writer.write();
      }
      return conclude(plan, write);
    }
  }

  /** Refuses a block size other than that of -B, and a file system that another host has. */
  private @Nullable Mmp admit(Target target, Layout layout) throws IOException {
    if (opening.blockSize != 0 && opening.blockSize != layout.blockSize()) {
      throw new CannotCheckException(
          "its blocks have "
              + layout.blockSize()
              + " bytes, not the "
              + opening.blockSize
              + " of -B");
    }
    Mmp.Host host = target.mmpHost(UndoCommand.mmpPause(spec.commandLine().getErr(), cancellation));
    return Mmp.watch(host, layout.superblock());
  }

  /** /tmp may be in memory, which spilling is meant to spare. */
  private static Path temporaryFolder() {
    Path onDisk = Path.of("/var/tmp");
    return Files.isWritable(onDisk) ? onDisk : Path.of(System.getProperty("java.io.tmpdir"));
  }

  private String nextStep(RepairDialogue dialogue) {
    if (dialogue.refusedAny()) {
      return preen
          ? "Run pfsck repair -f without -p, and judge the fixes that may cost data."
          : "Run pfsck repair -f again when you can accept the other fixes.";
    }
    return "pfsck cannot repair this. Copy off what can be read, or try e2fsck on a copy.";
  }

  private boolean goesOn(Plan plan, RepairDialogue dialogue) {
    boolean asking = !preen && !yes;
    return plan.fixed() > 0
        && (partial || (asking && dialogue.confirm("Write the accepted fixes all the same?")));
  }

  private int conclude(Plan plan, boolean written) {
    if ((written || preview) && !plan.files().isEmpty()) {
      out().println(written ? "Files:" : "Files, if it were repaired:");
      for (FileChanges.Change change : plan.files()) {
        String kind = Numbers.padRight(change.kind().name().toLowerCase(Locale.ROOT), 8);
        out().println("  " + kind + change.file() + ": " + change.detail());
      }
    }
    String fixes = Numbers.counted(plan.fixed(), "finding");
    String outcome;
    if (!plan.isClean()) {
      outcome =
          written
              ? "fixed " + fixes + ", but damage remains"
              : "damage would remain, so nothing was written";
    } else if (plan.fixed() == 0) {
      outcome = "clean";
    } else {
      outcome =
          written
              ? "repaired and proved clean; fixed " + fixes
              : "would be clean after fixing " + fixes + "; nothing was written";
    }
    out().println(subject() + ": " + outcome);
    if (plan.isClean() && plan.fixed() == 0) {
      return ExitStatus.OK;
    }
    return plan.isClean() && written ? CORRECTED : ExitStatus.DAMAGE;
  }

  private PrintWriter out() {
    return spec.commandLine().getOut();
  }

  private String subject() {
    return Name.of(path.toString()).toString();
  }
}
