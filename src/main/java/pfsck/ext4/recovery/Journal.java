package pfsck.ext4.recovery;

import static pfsck.ext4.format.Superblock.Field.JOURNAL_DEVICE;
import static pfsck.ext4.format.Superblock.Field.JOURNAL_INODE;
import static pfsck.ext4.format.Superblock.Field.STATE;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_BOUNDS_ODD;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_DEVICE_STRAY;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_FAST_COMMITS_PENDING;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_NOT_READ;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_PENDING;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_PENDING_UNFLAGGED;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_RECORDS_ERROR;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_RECOVERY_WITHOUT_JOURNAL;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_UNUSED;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_USERS_WRONG;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_UUID_STRAY;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.io.Device;
import pfsck.base.io.Overlay;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.format.Views;
import pfsck.ext4.journal.FastCommitLog;
import pfsck.ext4.journal.HeaderRules;
import pfsck.ext4.journal.JournalArea;
import pfsck.ext4.journal.JournalDevice;
import pfsck.ext4.journal.JournalFile;
import pfsck.ext4.journal.JournalNeeds;
import pfsck.ext4.journal.JournalSuperblock;
import pfsck.ext4.journal.JournalSuperblock.Field;
import pfsck.ext4.journal.JournalSuperblock.Option;
import pfsck.ext4.journal.LogScan;
import pfsck.ext4.problem.CannotCheckException;
import pfsck.ext4.problem.Findings;

/**
 * Validates the journal and replays it into an overlay, so that the passes see the file system as
 * the next mount would. Writing the overlay out completes the recovery.
 */
public final class Journal {
  private final FileSystem fs;
  private final Superblock superblock;
  private final Overlay overlay;
  private final Findings findings;
  private final Cancellation cancellation;
  private final JournalFile file;
  private boolean wrote;

  private Journal(FileSystem fs, Overlay overlay, Findings findings, Cancellation cancellation) {
    this.fs = fs;
    this.superblock = fs.superblock();
    this.overlay = overlay;
    this.findings = findings;
    this.cancellation = cancellation;
    this.file = new JournalFile(fs, findings);
  }

  /**
   * Says whether the overlay was written, after which {@code fs} is stale and must be reopened.
   *
   * @param fs the file system, read through {@code overlay}
   * @param external the journal's device, if the user named one. It is marked empty only if it is
   *     an {@link Overlay} too.
   * @throws CannotCheckException if the journal is needed but absent, or has unknown features
   */
  public static boolean recover(
      FileSystem fs,
      Overlay overlay,
      @Nullable Device external,
      boolean snapshot,
      Findings findings,
      Cancellation cancellation)
      throws IOException {
    Journal journal = new Journal(fs, overlay, findings, cancellation);
    Optional<JournalArea> area = journal.find(external, snapshot);
    if (area.isPresent()) {
      journal.recover(area.get());
    }
    return journal.file.restore(overlay) || journal.wrote;
  }

  private Optional<JournalArea> find(@Nullable Device external, boolean snapshot)
      throws IOException {
    boolean enabled = superblock.has(Feature.HAS_JOURNAL);
    long inode = superblock.get(JOURNAL_INODE);
    if (!Views.isZero(superblock.journalUuidBytes(), 0, 16)) {
      if (enabled && inode == 0) {
        return findExternal(external, snapshot);
      }
      findings.add(JOURNAL_UUID_STRAY);
      changeSuperblock(copy -> copy.journalUuidBytes().put(ByteBuffer.allocate(16)));
    }
    if (!enabled && inode == 0) {
      if (superblock.has(Feature.NEEDS_RECOVERY)) {
        findings.add(JOURNAL_RECOVERY_WITHOUT_JOURNAL);
        changeSuperblock(copy -> copy.set(Feature.NEEDS_RECOVERY, false));
      }
      return Optional.empty();
    }
    Optional<JournalArea> area = file.open();
    if (area.isPresent() && !enabled) {
      findings.add(JOURNAL_UNUSED);
    } else if (area.isPresent() && superblock.get(JOURNAL_DEVICE) != 0) {
      findings.inInode(JOURNAL_DEVICE_STRAY, inode, superblock.get(JOURNAL_DEVICE));
      changeSuperblock(copy -> copy.set(JOURNAL_DEVICE, 0));
    }
    return area;
  }

  private Optional<JournalArea> findExternal(@Nullable Device external, boolean snapshot)
      throws IOException {
    if (!snapshot && external != null) {
      return Optional.of(JournalDevice.open(external, fs.layout(), findings));
    }
    if (!snapshot && superblock.has(Feature.NEEDS_RECOVERY)) {
      throw new CannotCheckException(
          "the external journal must be replayed first; "
              + JournalDevice.remedy(superblock.journalUuid()));
    }
    findings.add(JOURNAL_NOT_READ);
    return Optional.empty();
  }

  private void recover(JournalArea area) throws IOException {
    JournalSuperblock header = area.readSuperblock();
    boolean flagged = superblock.has(Feature.NEEDS_RECOVERY);
    if (!new HeaderRules(header, area, flagged, findings).hold()) {
      return;
    }
    boolean widened = widen(header, area);

    long start = header.get(Field.START);
    if (start != 0) {
      if (!flagged) {
        findings.add(JOURNAL_PENDING_UNFLAGGED, start);
      }
      if (start > area.header() && start < header.logEnd()) {
        replay(header, area);
      }
      header.set(Field.START, 0);
    } else if (flagged) {
      findings.add(JOURNAL_PENDING, 0, 0);
    }
    if (start != 0 || flagged) {
      changeSuperblock(copy -> copy.set(Feature.NEEDS_RECOVERY, false));
    }

    boolean failed = takeError(header);
    JournalNeeds needs = new JournalNeeds(superblock, header, findings);
    boolean adapted = needs.adapt();
    if (needs.excludesFastCommits()) {
      changeSuperblock(copy -> copy.set(Feature.FAST_COMMIT, false));
    }
    boolean shared =
        header.get(Field.TYPE) == JournalSuperblock.VERSION_2 && header.get(Field.USERS) > 1;
    if (shared) {
      findings.add(JOURNAL_USERS_WRONG, header.get(Field.USERS));
      header.set(Field.USERS, 1);
    }
    if ((start != 0 || widened || failed || shared || adapted)
        && area.device() instanceof Overlay holder) {
      holder.write(area.offsetOf(area.header()), header.sealed());
      wrote |= holder.equals(overlay);
    }
  }

  private void replay(JournalSuperblock header, JournalArea area) throws IOException {
    LogScan scan = new LogScan(header, area, findings);
    scan.run(overlay.size() / area.blockSize(), cancellation);
    long blocks = new LogReplay(header, area, overlay, findings).run(scan, cancellation);
    findings.add(JOURNAL_PENDING, scan.transactions(), blocks);
    wrote |= blocks > 0;
    if (header.has(Option.FAST_COMMIT) && scan.isWhole()) {
      FastCommitLog log = FastCommitLog.read(header, area, scan.nextSequence(), cancellation);
      if (log.commits() > 0) {
        findings.add(JOURNAL_FAST_COMMITS_PENDING, log.commits());
        wrote |= FastCommitReplay.run(log.records(), overlay, findings, cancellation);
      }
    }
    // A number that nothing in the log has, so that what is left there is never taken up again.
    header.set(Field.SEQUENCE, scan.lastSequence() + (scan.isWhole() ? 1 : header.logEnd()));
  }

  /** Gives the log the whole journal if its own bounds are of no use. */
  private boolean widen(JournalSuperblock header, JournalArea area) {
    if (header.hasRoom(area)) {
      return false;
    }
    findings.add(JOURNAL_BOUNDS_ODD, header.get(Field.FIRST), header.get(Field.LENGTH));
    header.set(Field.FIRST, area.header() + 1);
    header.set(Field.LENGTH, Math.min(area.length(), Integer.MAX_VALUE));
    return true;
  }

  /** Moves the record of an error from the journal to the superblock, as a mount does. */
  private boolean takeError(JournalSuperblock header) throws IOException {
    long error = Math.abs((long) (int) header.get(Field.ERROR));
    if (error != 0) {
      findings.add(JOURNAL_RECORDS_ERROR, error);
      header.set(Field.ERROR, 0);
      changeSuperblock(copy -> copy.set(STATE, copy.get(STATE) | Superblock.STATE_ERRORS));
    }
    return error != 0;
  }

  private void changeSuperblock(Consumer<Superblock> change) throws IOException {
    wrote |= Superblock.changePrimary(overlay, change);
  }
}
