package pfsck.repair;

import java.io.IOException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.io.Device;
import pfsck.base.io.Overlay;
import pfsck.check.Checker;
import pfsck.check.MountCheck;
import pfsck.check.report.Report;
import pfsck.check.report.Verdict;
import pfsck.check.state.CheckOptions;
import pfsck.ext4.disk.Contents;
import pfsck.ext4.disk.Location;
import pfsck.ext4.disk.Locator;
import pfsck.ext4.format.Geometry;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.format.Superblock.Field;
import pfsck.ext4.problem.CannotCheckException;
import pfsck.ext4.problem.Findings;
import pfsck.ext4.recovery.FileSystemOpener;
import pfsck.repair.fate.FileChanges.Kind;
import pfsck.repair.plan.CheckStamp;
import pfsck.repair.plan.Compaction;
import pfsck.repair.plan.JournalOnly;
import pfsck.repair.plan.Plan;
import pfsck.repair.plan.Repair;
import pfsck.repair.write.Commit;
import pfsck.repair.write.Mmp;
import pfsck.repair.write.Target;
import pfsck.repair.write.Target.Access;

/**
 * Repairs a file system that nobody else is writing to. It takes the device, decides whether a
 * check is due, plans every fix in an overlay, saves the undo file, and only then writes.
 */
public final class OfflineRepair {
  private final RepairRequest request;
  private final CheckOptions options;
  private final Operator operator;
  private final Cancellation cancellation;
  private final Target target;
  private final Contents contents;
  private final WatchedChecks checks;
  private @Nullable Target journal;
  private @Nullable Mmp mmp;
  private long now;

  private OfflineRepair(
      RepairRequest request,
      Target target,
      Operator operator,
      Repair.Checks shown,
      Cancellation cancellation) {
    this.request = request;
    this.options = request.options;
    this.target = target;
    this.operator = operator;
    this.cancellation = cancellation;
    this.contents = new Contents(request.target, target.device(), options.superblock() != 0);
    this.checks = new WatchedChecks(shown, contents, operator, request.compact || request.discard);
  }

  /**
   * Runs one repair.
   *
   * @throws IOException with one line for the user, if it is refused or cannot check or write
   */
  public static RepairOutcome run(
      RepairRequest request, Operator operator, Repair.Checks checks, Cancellation cancellation)
      throws IOException {
    Access writing = request.asE2fsck ? Access.WRITE_AT_BOOT : Access.WRITE;
    try (Target target = Target.open(request.target, request.preview ? Access.PREVIEW : writing)) {
      return new OfflineRepair(request, target, operator, checks, cancellation).withJournal();
    } catch (Target.ReadOnlyException e) {
      if (!request.asE2fsck) {
        throw e;
      }
      operator.cannotWrite(String.valueOf(e.getMessage()));
      return run(request.preview(true), operator, checks, cancellation);
    } catch (CannotCheckException e) {
      throw new IOException(request.target + ": " + e.getMessage(), e);
    }
  }

  private RepairOutcome withJournal() throws IOException {
    contents.requireExt();
    if (Contents.primaryOf(target.device()).filter(this::tellsOfDamage).isPresent()) {
      checks.damageFound();
    }
    Location external =
        request.journal != null
            ? request.journal
            : Locator.journalOf(request.target, target.device());
    Access access = request.preview ? Access.PREVIEW : Access.WRITE;
    try (Target taken = external == null ? null : Target.open(external, access)) {
      journal = taken;
      return repair();
    } catch (CannotCheckException e) {
      contents.requireExtDespiteDamage();
      throw e;
    }
  }

  /** Whether it is marked as having errors, or describes more than the device holds. */
  private boolean tellsOfDamage(Superblock primary) {
    return primary.hasMagic()
        && ((primary.get(Field.STATE) & Superblock.STATE_ERRORS) != 0
            || (Geometry.fault(primary).isEmpty()
                && primary.get(Field.BLOCKS)
                    > target.device().size() >> new Layout(primary).blockShift()));
  }

  private RepairOutcome repair() throws IOException {
    Findings atOpening = new Findings(0);
    Layout layout =
        FileSystemOpener.open(target.device(), options.superblock(), options.blockSize(), atOpening)
            .map(opened -> opened.fs().layout())
            .orElse(null);
    if (atOpening.damage() > 0) {
      checks.damageFound();
    }
    now = layout == null ? request.clock.seconds() : request.clock.timeFor(layout.superblock());
    if (layout != null) {
      admit(layout);
    }
    Optional<RepairOutcome> unchecked =
        request.force || options.superblock() != 0 ? Optional.empty() : withoutCheck(layout);
    return unchecked.isPresent() ? unchecked.get() : checkAndFix(layout);
  }

  /** Ends the repair early, if no check is wanted or none is due. */
  private Optional<RepairOutcome> withoutCheck(@Nullable Layout layout) throws IOException {
    if (request.journalOnly) {
      return recover();
    }
    if (layout == null || request.compact || request.discard) {
      return Optional.empty();
    }
    Superblock superblock = layout.superblock();
    if (CheckStamp.isDue(superblock, now)) {
      return request.asE2fsck && CheckStamp.awaitsRecovery(superblock)
          ? recover()
          : Optional.empty();
    }
    if (Changes.newJournalNumber(target, journal).isPresent()) {
      return recover();
    }
    return mounts(target.device(), journal == null ? null : journal.device())
        ? Optional.of(new RepairOutcome.Skipped(superblock))
        : Optional.empty();
  }

  private boolean mounts(Device device, @Nullable Device log) throws IOException {
    return MountCheck.passes(device, options.withJournal(log), cancellation);
  }

  /** Does what a mount would. Unless that alone was asked for, it must leave no check due. */
  private Optional<RepairOutcome> recover() throws IOException {
    try (Changes changes = new Changes(request, target, journal)) {
      JournalOnly recovery = JournalOnly.plan(changes.overlay, changes.log, now, cancellation);
      if (!recovery.isSound()) {
        checks.damageFound();
        return request.journalOnly
            ? Optional.of(
                new RepairOutcome.Recovered(recovery.findings(), null, false, false, false))
            : Optional.empty();
      }
      Superblock after = Contents.primaryOf(changes.overlay).orElseThrow();
      if (!request.journalOnly
          && (CheckStamp.isDue(after, now) || !mounts(changes.overlay, changes.log))) {
        return Optional.empty();
      }
      boolean pending = !changes.overlay.isEmpty();
      boolean write = pending && !request.preview;
      boolean reboot =
          write && write(changes, recovery.commit(mmp), new Layout(after).blockSize(), 0);
      return Optional.of(
          new RepairOutcome.Recovered(recovery.findings(), after, pending, write, reboot));
    }
  }

  private RepairOutcome checkAndFix(@Nullable Layout layout) throws IOException {
    try (Changes changes = new Changes(request, target, journal)) {
      if (options.superblock() != 0 && layout != null) {
        Contents.eraseLeftovers(changes.overlay, layout.blockSize());
      }
      Plan plan =
          new Repair(changes.overlay, changes.log, options, operator, checks, now, cancellation)
              .allowingLoss(request.lossAllowed)
              .plan();
      if (plan.fixed() > 0) {
        checks.damageFound();
      }
      operator.planned(plan);
      Compaction.Summary compacted = null;
      if (request.compact && plan.isClean()) {
        Compaction compaction = new Compaction(changes.overlay, checks.last());
        compacted = compaction.run(checks.usedBefore(), now, cancellation);
        if (compacted.rewritten() > 0) {
          plan = plan.continued(prove(changes), compaction::isNew);
        }
      }
      boolean write = isToBeWritten(plan);
      boolean reboot = write && write(changes, plan.commit(mmp), plan.blockSize(), plan.fixed());
      boolean unclean =
          layout != null && (layout.superblock().get(Field.STATE) & Superblock.STATE_CLEAN) == 0;
      Discard discarded =
          request.discard && write && plan.isClean() ? discard(plan, changes) : null;
      return new RepairOutcome.Checked(
          plan, write, checks.last(), unclean, reboot, compacted, discarded);
    }
  }

  private Report prove(Changes changes) throws IOException {
    CheckOptions afresh =
        options
            .withSuperblock(0, 0)
            .withJournal(changes.log == null ? null : new Overlay(changes.log));
    Report report = checks.run(new Checker(afresh, cancellation), changes.overlay).report();
    if (report.verdict() != Verdict.CLEAN) {
      throw new CannotCheckException(
          "the packed directories did not check clean, so nothing was written; repair without -D,"
              + " and please report this");
    }
    return report;
  }

  private boolean isToBeWritten(Plan plan) {
    return !request.preview
        && plan.writable()
        && (plan.isClean() || (plan.fixed() > 0 && operator.acceptsPartial()));
  }

  /** Writes, and says whether the kernel may now hold stale copies of a mounted root's blocks. */
  private boolean write(Changes changes, Commit commit, int blockSize, long fixed)
      throws IOException {
    boolean routine = fixed == 0 && options.superblock() == 0 && commit.blocks() <= 1;
    cancellation.check();
    changes.write(commit, blockSize, routine, operator);
    return target.isMountedRoot() && !routine;
  }

  private Discard discard(Plan plan, Changes changes) {
    if (plan.files().stream().anyMatch(change -> change.kind() == Kind.LOST)) {
      return Discard.leftOut(
          "the free blocks may still hold what the repair lost; run it again to discard them");
    }
    return Discard.run(
        target, checks.last(), changes.isUndoable() ? checks.usedBefore() : null, cancellation);
  }

  /** Refuses a block size other than that of -B, and a file system that another host has. */
  private void admit(Layout layout) throws IOException {
    if (options.blockSize() != 0 && options.blockSize() != layout.blockSize()) {
      throw new CannotCheckException(
          "its blocks have "
              + layout.blockSize()
              + " bytes, not the "
              + options.blockSize()
              + " of -B");
    }
    mmp =
        Mmp.watch(target.mmpHost(operator::waitsForOtherHosts, cancellation), layout.superblock());
  }
}
