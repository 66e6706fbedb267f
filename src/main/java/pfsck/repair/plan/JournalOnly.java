package pfsck.repair.plan;

import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.io.Overlay;
import pfsck.ext4.edit.Editor;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Severity;
import pfsck.ext4.recovery.FileSystemOpener.Opened;
import pfsck.ext4.recovery.Recovery;
import pfsck.repair.write.Commit;
import pfsck.repair.write.Commit.Stage;
import pfsck.repair.write.Mmp;

/**
 * Does in an overlay only what a mount would: replays the journal and releases the orphans. It
 * checks nothing else, so it leaves the record of checks and any mark of errors as they are.
 *
 * @param findings what recovery met on the way
 * @param after the file system as recovered, or null if recovery met damage and must not be written
 */
public record JournalOnly(Overlay changes, List<Finding> findings, @Nullable FileSystem after) {
  private static final int FINDINGS_PER_CODE = 20;

  /**
   * Recovers.
   *
   * @param now seconds since 1970
   */
  public static JournalOnly plan(
      Overlay overlay, @Nullable Overlay externalJournal, long now, Cancellation cancellation)
      throws IOException {
    Recovery.Settings settings =
        new Recovery.Settings(0, 0, externalJournal, false, FINDINGS_PER_CODE);
    Recovery recovery = new Recovery(overlay, settings, cancellation);
    recovery.run();
    List<Finding> findings = recovery.findings().sorted();
    FileSystem fs = recovery.opened().map(Opened::fs).orElse(null);
    if (fs == null || findings.stream().anyMatch(JournalOnly::needsRepair)) {
      return new JournalOnly(overlay, findings, null);
    }
    if (!overlay.isEmpty()) {
      // The kernel logs the descriptors' free counts, and not the superblock's sums of them.
      Editor editor = new Editor(overlay, fs);
      editor.sumFreeCounts();
      CheckStamp.markWritten(editor.superblock(), now);
      editor.flush();
    }
    return new JournalOnly(overlay, findings, fs);
  }

  private static boolean needsRepair(Finding finding) {
    return finding.problem().severity() != Severity.NOTE
        || FixTable.of(finding.problem()) == Fix.RECOVER_WHAT_IS_LEFT;
  }

  public boolean isSound() {
    return after != null;
  }

  /** The writes that carry it out. */
  public Commit commit(@Nullable Mmp mmp) throws IOException {
    if (after == null) {
      throw new IllegalStateException("recovery met damage");
    }
    if (mmp != null) {
      mmp.leaveFree(changes);
    }
    long header =
        EarlyFixes.journalStart(after, after.superblock().get(Superblock.Field.JOURNAL_INODE));
    return new Commit(
        changes,
        after.layout().blockSize(),
        block -> block == header ? Stage.JOURNAL : Stage.CHANGED,
        mmp);
  }
}
