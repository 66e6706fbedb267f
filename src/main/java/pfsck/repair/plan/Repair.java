package pfsck.repair.plan;

import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.io.Closeable;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.DoubleSupplier;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.io.Device;
import pfsck.base.io.Overlay;
import pfsck.check.CheckResult;
import pfsck.check.Checker;
import pfsck.check.report.Report;
import pfsck.check.state.CheckOptions;
import pfsck.ext4.edit.Editor;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.GroupTable;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.problem.CannotCheckException;
import pfsck.ext4.problem.CauseProblem;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Severity;
import pfsck.repair.evidence.Remains;
import pfsck.repair.fate.FileChanges.Change;
import pfsck.repair.fate.LossCount;
import pfsck.repair.fate.MassLoss;
import pfsck.repair.write.Commit.Stage;

/**
 * Plans a repair: checks, makes fixes in an overlay, and checks again, until nothing more can be
 * fixed. The last check is the proof. It never writes to the device. Use each instance once.
 */
public final class Repair {
  /** A round fixes this many findings of one problem, and leaves the rest to the next. */
  private static final int FINDINGS_PER_CODE = 200_000;

  private static final int MOST_ROUNDS = 200;

  /** Runs each full check, and may show its progress meanwhile. */
  public interface Checks {
    CheckResult run(Checker checker, Device device) throws IOException;

    /** May show the progress of a search, from 0 to 1, until the result is closed. */
    default Closeable show(String what, DoubleSupplier share) {
      return () -> {};
    }
  }

  /** Takes something from the backups, and says whether it differed. */
  private interface Adoption {
    boolean applyTo(Overlay overlay) throws IOException;
  }

  private final RepairState work;
  private final CheckOptions first;
  private final CheckOptions options;
  private final Checks checks;
  private int checked;
  private boolean lossAllowed;

  /**
   * Prepares a repair.
   *
   * @param options their journal, if any, must be {@code externalJournal}
   * @param now seconds since 1970
   */
  public Repair(
      Overlay overlay,
      @Nullable Overlay externalJournal,
      CheckOptions options,
      Consent consent,
      Checks checks,
      long now,
      Cancellation cancellation) {
    this.work = new RepairState(overlay, externalJournal, consent, now, cancellation);
    this.first = options.withJournal(externalJournal).withFindingsPerCode(FINDINGS_PER_CODE);
    this.options = first.withSuperblock(0, 0);
    this.checks = checks;
  }

  /** Lets the plan drop most of the files that still look whole, which is otherwise refused. */
  public Repair allowingLoss(boolean allowed) {
    lossAllowed = allowed;
    return this;
  }

  /**
   * Makes the plan.
   *
   * @throws CannotCheckException for what is not ext, is not supported or cannot be read
   */
  public Plan plan() throws IOException {
    Corrections corrections = new Corrections(work, trial -> survey(trial, options));
    Salvage salvage = new Salvage(work, checks);
    if (first.superblock() == 0) {
      corrections.beforeRecovery();
      if (!(weigh(BackupCopies::adoptSettings) && weigh(BackupCopies::adoptPlaces))) {
        return refused();
      }
    }
    Set<List<Object>> states = new HashSet<>();
    for (int round = 0; ; round++) {
      if (!new EarlyFixes(work).run(round == 0 ? first : options)) {
        return refused();
      }
      CheckResult survey = survey(work.overlay, options);
      List<Object> state =
          List.of(fingerprint(survey.report()), work.shortOfSpace, work.escalation.progress());
      if (!states.add(state) || round == MOST_ROUNDS || !survey.hasCounts()) {
        return close(survey);
      }
      FileSystem fs = survey.fileSystem().orElseThrow().on(work.overlay);
      Optional<Finding> seed =
          survey.report().findings().stream()
              .filter(finding -> finding.problem() == CauseProblem.CHECKSUM_SEED_WRONG)
              .findFirst();
      if (seed.isPresent()) {
        if (!corrections.adoptSeed(seed.get(), fs)) {
          return refused();
        }
      } else if (!RoundFixer.run(
          work, new Remains(fs, survey, work.cancellation), corrections, salvage)) {
        return close(survey);
      } else if (salvage.isBlocked()) {
        return refused();
      }
    }
  }

  private CheckResult survey(Device device, CheckOptions chosen) throws IOException {
    checked++;
    // A check empties a journal that it can write to, though it replays it only for itself.
    Device journal = chosen.journal();
    CheckOptions apart = chosen.withJournal(journal == null ? null : new Overlay(journal));
    CheckResult survey = checks.run(new Checker(apart, work.cancellation), device);
    String reason = survey.report().reason();
    if (reason != null) {
      throw new CannotCheckException(reason);
    }
    return survey;
  }

  private static int fingerprint(Report report) {
    return List.of(report.findings(), report.counts()).hashCode();
  }

  /**
   * Where the backups disagree with the primary, goes by whichever leaves less damage. A wrong
   * setting or place may break no rule by itself, and yet make everything else look damaged.
   * Returns false if the change was refused.
   */
  private boolean weigh(Adoption adoption) throws IOException {
    try (Overlay trial = new Overlay(work.overlay)) {
      if (!adoption.applyTo(trial)) {
        return true;
      }
      Report own = survey(work.overlay, options).report();
      Optional<Finding> damage =
          own.findings().stream()
              .filter(finding -> finding.problem().severity() != Severity.NOTE)
              .findFirst();

      // Damage that stopped the check has few findings, and is the worst there is.
      boolean stopped = own.stats().inodesUsed() == 0;
      if (damage.isEmpty() || damageWith(trial) >= (stopped ? Long.MAX_VALUE : damage(own))) {
        return true;
      }
      work.backupsStale = true;
      return work.allows(damage.get(), Fix.TAKE_BACKUP_SETTINGS) && adoption.applyTo(work.overlay);
    }
  }

  private long damageWith(Overlay trial) throws IOException {
    try {
      CheckResult survey = survey(trial, options);
      return survey.hasCounts() ? damage(survey.report()) : Long.MAX_VALUE;
    } catch (CannotCheckException e) {
      return Long.MAX_VALUE;
    }
  }

  private static long damage(Report report) {
    return report.count(Severity.CORRUPT) + report.count(Severity.MINOR);
  }

  private Plan refused() throws IOException {
    return refused(List.of(), null);
  }

  private Plan refused(List<Change> files, @Nullable MassLoss loss) throws IOException {
    Report untouched = survey(work.overlay.below(), first.withJournal(journalAsItIs())).report();
    return new Plan(
        work.overlay,
        untouched,
        false,
        0,
        checked,
        files,
        Superblock.SIZE,
        block -> Stage.CHANGED,
        loss);
  }

  private @Nullable Device journalAsItIs() {
    return work.externalJournal == null ? null : work.externalJournal.below();
  }

  private Plan close(CheckResult survey) throws IOException {
    Report report = survey.report();
    FileSystem fs = survey.fileSystem().orElseThrow().on(work.overlay);
    List<Change> files = work.files.list(new Editor(work.overlay, fs), survey, work.cancellation);
    if (!lossAllowed && work.fixed() > 0 && survey.hasCounts()) {
      try (Overlay untouched = new Overlay(work.overlay.below())) {
        LossCount count = new LossCount(new Editor(untouched, fs), fs, survey);
        Optional<MassLoss> loss = count.run(work.files, work.cancellation);
        if (loss.isPresent()) {
          return refused(files, loss.get());
        }
      }
    }
    // e2fsck forces a check at every boot while the backups disagree with a sound primary.
    work.backupsStale |= BackupCopies.disagree(work.overlay);
    CheckStamp.record(work, fs, damage(report) == 0);
    return new Plan(
        work.overlay,
        report,
        true,
        work.fixed(),
        checked,
        files,
        fs.layout().blockSize(),
        orderOfWrites(fs),
        null);
  }

  private LongFunction<Stage> orderOfWrites(FileSystem fs) throws IOException {
    long journal = EarlyFixes.journalStart(fs, fs.superblock().get(Superblock.Field.JOURNAL_INODE));
    LongSet bitmaps = new LongOpenHashSet();
    for (int group = 0; group < fs.layout().groups(); group++) {
      bitmaps.add(fs.groups().get(group, GroupTable.Field.BLOCK_BITMAP));
      bitmaps.add(fs.groups().get(group, GroupTable.Field.INODE_BITMAP));
    }
    return block -> {
      if (work.wasAllocated(block)) {
        return Stage.NEW;
      }
      return block == journal
          ? Stage.JOURNAL
          : bitmaps.contains(block) ? Stage.BITMAPS : Stage.CHANGED;
    };
  }
}
