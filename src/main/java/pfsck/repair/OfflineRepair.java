package pfsck.repair;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.io.Device;
import pfsck.base.io.Overlay;
import pfsck.check.CheckResult;
import pfsck.check.Checker;
import pfsck.check.MountCheck;
import pfsck.check.report.Verdict;
import pfsck.check.state.CheckOptions;
import pfsck.ext4.disk.Contents;
import pfsck.ext4.disk.Location;
import pfsck.ext4.disk.Locator;
import pfsck.ext4.format.Layout;
import pfsck.ext4.problem.CannotCheckException;
import pfsck.ext4.problem.Findings;
import pfsck.ext4.recovery.FileSystemOpener;
import pfsck.repair.plan.CheckStamp;
import pfsck.repair.plan.Plan;
import pfsck.repair.plan.Repair;
import pfsck.repair.write.Commit;
import pfsck.repair.write.Mmp;
import pfsck.repair.write.RepairWriter;
import pfsck.repair.write.Target;
import pfsck.repair.write.UndoPlace;

/**
 * Repairs a file system that nobody else is writing to. It takes the device, decides whether a
 * check is due, plans every fix in an overlay, saves the undo file, and only then writes.
 */
public final class OfflineRepair {
  /** Pending changes beyond this go to a nameless file. */
  private static final long OVERLAY_MEMORY = 32L << 20;

  private final RepairRequest request;
  private final CheckOptions options;
  private final Operator operator;
  private final Repair.Checks checks;
  private final Contents contents;
  private final Cancellation cancellation;

  private OfflineRepair(
      RepairRequest request,
      Operator operator,
      Repair.Checks checks,
      Contents contents,
      Cancellation cancellation) {
    this.contents = contents;
    this.request = request;
    this.options = request.options;
    this.operator = operator;
    this.checks = checks;
    this.cancellation = cancellation;
  }

  /**
   * Runs one repair.
   *
   * @throws IOException with one line for the user, if it is refused or cannot check or write
   */
  public static RepairOutcome run(
      RepairRequest request, Operator operator, Repair.Checks checks, Cancellation cancellation)
      throws IOException {
    try (Target target = Target.open(request.target, !request.preview)) {
      Contents contents =
          new Contents(request.target, target.device(), request.options.superblock() != 0);
      contents.requireExt();
      Location external =
          request.journal != null
              ? request.journal
              : Locator.journalOf(request.target, target.device());
      try (Target journal = external == null ? null : Target.open(external, !request.preview)) {
        return new OfflineRepair(request, operator, checks, contents, cancellation)
            .repair(target, journal);
      } catch (CannotCheckException e) {
        contents.requireExtDespiteDamage();
        throw e;
      }
    } catch (CannotCheckException e) {
      throw new IOException(request.target + ": " + e.getMessage(), e);
    }
  }

  private RepairOutcome repair(Target target, @Nullable Target journal) throws IOException {
    Findings atOpening = new Findings(0);
    Optional<Layout> layout =
        FileSystemOpener.open(target.device(), options.superblock(), options.blockSize(), atOpening)
            .map(opened -> opened.fs().layout());
    if (atOpening.damage() > 0) {
      contents.requireExtDespiteDamage();
    }
    Mmp mmp = layout.isEmpty() ? null : admit(target, layout.get());
    if (layout.isPresent() && maySkip(layout.get(), target, journal)) {
      return new RepairOutcome.Skipped(layout.get().superblock());
    }
    UndoPlace undo =
        request.preview || !request.undoable
            ? null
            : UndoPlace.choose(request.target.path(), request.undoFile, request.undoFolder);
    UndoPlace journalUndo =
        undo == null || journal == null ? null : undo.forJournal(journal.location().path());
    Path spill = undo == null ? temporaryFolder() : undo.folder();
    try (Overlay overlay = new Overlay(target.device(), spill, OVERLAY_MEMORY);
        Overlay log =
            journal == null ? null : new Overlay(journal.device(), spill, OVERLAY_MEMORY)) {
      if (options.superblock() != 0 && layout.isPresent()) {
        Contents.eraseLeftovers(overlay, layout.get().blockSize());
      }
      Plan plan =
          new Repair(overlay, log, options, operator, this::check, request.now, cancellation)
              .allowingLoss(request.lossAllowed)
              .plan();
      operator.planned(plan);
      boolean write = isToBeWritten(plan);
      if (write) {
        RepairWriter writer = new RepairWriter();
        writer.add(plan.commit(mmp), target, undo);
        if (journal != null && log != null) {
          Commit emptying = new Commit(log, plan.blockSize(), block -> Commit.Stage.CHANGED, null);
          writer.add(emptying, journal, journalUndo);
        }
        cancellation.check();
        writer.write(operator::aboutToWrite);
      }
      return new RepairOutcome.Checked(plan, write);
    }
  }

  /** Makes sure, before any fix is offered for it, that damage is not another format's doing. */
  private CheckResult check(Checker checker, Device device) throws IOException {
    CheckResult result = checks.run(checker, device);
    if (result.report().verdict() != Verdict.CLEAN) {
      contents.requireExtDespiteDamage();
    }
    return result;
  }

  /** Whether the file system may be taken at its word that it is clean. */
  private boolean maySkip(Layout layout, Target target, @Nullable Target journal)
      throws IOException {
    return !request.force
        && options.superblock() == 0
        && !CheckStamp.isDue(layout.superblock(), request.now)
        && MountCheck.passes(
            target.device(),
            options.withJournal(journal == null ? null : journal.device()),
            cancellation);
  }

  private boolean isToBeWritten(Plan plan) {
    return !request.preview
        && plan.writable()
        && (plan.isClean() || (plan.fixed() > 0 && operator.acceptsPartial()));
  }

  /** Refuses a block size other than that of -B, and a file system that another host has. */
  private @Nullable Mmp admit(Target target, Layout layout) throws IOException {
    if (options.blockSize() != 0 && options.blockSize() != layout.blockSize()) {
      throw new CannotCheckException(
          "its blocks have "
              + layout.blockSize()
              + " bytes, not the "
              + options.blockSize()
              + " of -B");
    }
    return Mmp.watch(
        target.mmpHost(operator::waitsForOtherHosts, cancellation), layout.superblock());
  }

  /** /tmp may be in memory, which spilling is meant to spare. */
  private static Path temporaryFolder() {
    Path onDisk = Path.of("/var/tmp");
    return Files.isWritable(onDisk) ? onDisk : Path.of(System.getProperty("java.io.tmpdir"));
  }
}
