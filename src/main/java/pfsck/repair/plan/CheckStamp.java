package pfsck.repair.plan;

import java.io.IOException;
import pfsck.base.io.Overlay;
import pfsck.ext4.edit.Editor;
import pfsck.ext4.format.BlockMap;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.format.Superblock.Field;

/** The superblock's record of checks: when one is due, and what a finished one leaves there. */
public final class CheckStamp {
  /** The kernel's record of errors runs from their count up to the mount options. */
  private static final int ERROR_RECORD_END = 0x200;

  /** A hardware clock that keeps local time is off by less than this until the boot corrects it. */
  private static final long TIME_ZONES = 24 * 60 * 60;

  private CheckStamp() {}

  /** Whether the superblock calls for a check, so that one is made without being forced. */
  public static boolean isDue(Superblock superblock, long now) {
    long most = (short) superblock.get(Field.MAX_MOUNT_COUNT);
    long interval = superblock.get(Field.CHECK_INTERVAL);
    long last = superblock.get(Field.LAST_CHECK);
    return superblock.get(Field.STATE) != Superblock.STATE_CLEAN
        || awaitsRecovery(superblock)
        || (most > 0 && superblock.get(Field.MOUNT_COUNT) >= most)
        || (interval > 0 && (now >= last + interval || last > now + TIME_ZONES));
  }

  /** Whether the next mount would replay the journal, or release orphans. */
  public static boolean awaitsRecovery(Superblock superblock) {
    return superblock.has(Feature.NEEDS_RECOVERY)
        || superblock.has(Feature.ORPHAN_PRESENT)
        || superblock.get(Field.LAST_ORPHAN) != 0;
  }

  /** Changes nothing in a file system that has not been mounted since it was last found clean. */
  static void record(RepairState work, FileSystem checked, boolean clean) throws IOException {
    Overlay overlay = work.overlay;
    Editor editor = new Editor(overlay, checked);
    Superblock superblock = editor.superblock();
    // resize2fs and tune2fs demand a check that is no older than the last mount.
    long mounted = superblock.get(Field.MOUNT_TIME);
    boolean due =
        isDue(superblock, work.now)
            || superblock.get(Field.LAST_CHECK) < mounted
            || superblock.get(Field.WRITE_TIME) > work.now + TIME_ZONES
            || work.backupsStale;
    if (clean) {
      editor.sumFreeCounts();
      int errors = Field.ERROR_COUNT.offset();
      superblock.bytes().put(errors, new byte[ERROR_RECORD_END - errors]);
      superblock.set(Field.STATE, Superblock.STATE_CLEAN);
      superblock.set(Field.MOUNT_COUNT, 0);
    } else if (!overlay.isEmpty()) {
      superblock.set(Field.STATE, Superblock.STATE_ERRORS);
    }
    boolean same = superblock.bytes().equals(checked.superblock().bytes());
    if (same && !(clean && due) && !differs(overlay)) {
      return;
    }
    if (clean) {
      superblock.set(Field.LAST_CHECK, work.now);
      superblock.set(Field.MOUNT_TIME, Math.min(mounted, work.now));
      refreshJournalBackup(editor);
    }
    markWritten(superblock, work.now);
    editor.flush();
    if (clean && work.backupsStale) {
      BackupCopies.write(overlay, editor.fs());
    }
  }

  /** An undo file knows its file system by the superblock, so no two repairs may leave the same. */
  static void markWritten(Superblock superblock, long now) {
    superblock.set(Field.WRITE_TIME, now);
    superblock.set(Field.KIBIBYTES_WRITTEN, superblock.get(Field.KIBIBYTES_WRITTEN) + 1);
  }

  private static boolean differs(Overlay overlay) throws IOException {
    for (Overlay.Range range : overlay.changes(Superblock.SIZE)) {
      for (long at = range.offset(); at < range.end(); at += Superblock.SIZE) {
        int length = (int) Math.min(Superblock.SIZE, range.end() - at);
        if (!overlay.read(at, length).equals(overlay.below().read(at, length))) {
          return true;
        }
      }
    }
    return false;
  }

  private static void refreshJournalBackup(Editor editor) throws IOException {
    long number = editor.superblock().get(Field.JOURNAL_INODE);
    if (EarlyFixes.journalStart(editor.fs(), number) != 0) {
      // The check lets the size run past the blocks, but a backup that did would be of no use.
      Inode inode = editor.fs().readInode(number);
      long mapped = BlockMap.of(editor.fs(), inode).firstHole() << editor.layout().blockShift();
      inode.setSize(Math.min(inode.size(), mapped));
      JournalFix.backUp(editor.superblock(), inode);
    }
  }
}
