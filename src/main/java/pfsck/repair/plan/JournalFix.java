package pfsck.repair.plan;

import static pfsck.ext4.problem.JournalProblem.JOURNAL_INODE_UNUSABLE;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_MISSING;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.function.LongUnaryOperator;
import pfsck.base.io.Overlay;
import pfsck.ext4.edit.EditedFile;
import pfsck.ext4.edit.Editor;
import pfsck.ext4.edit.NoSpaceException;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.format.Superblock.Field;
import pfsck.ext4.journal.JournalHeader;
import pfsck.ext4.journal.JournalSuperblock;
import pfsck.ext4.problem.Finding;

/** Gives a file system a usable journal again, with its log if only the header was damaged. */
final class JournalFix {
  private static final int BACKUP_OF_MAP = 1;
  private static final long LARGEST = 1L << 30;

  /** A new journal takes about this share of the file system. */
  private static final int SHARE = 64;

  private final Round round;
  private final Editor editor;
  private final Layout layout;
  private final Superblock superblock;

  JournalFix(Round round) {
    this.round = round;
    this.editor = round.editor;
    this.layout = round.layout;
    this.superblock = editor.superblock();
  }

  /** Whether the device's own superblock says that it was unmounted cleanly. */
  static boolean hasNothingToReplay(Round round) throws IOException {
    Superblock found = BackupCopies.primaryOf(round.work.overlay.below());
    return found.hasMagic() && found.checksumMatches() && !found.has(Feature.NEEDS_RECOVERY);
  }

  void run(List<Finding> findings) throws IOException {
    long number = superblock.get(Field.JOURNAL_INODE);
    Overlay external = round.work.externalJournal;
    boolean gone = Round.has(findings, JOURNAL_MISSING, JOURNAL_INODE_UNUSABLE);
    if (!gone && number == 0 && external != null) {
      long header = layout.superblockBlock(0) + 1;
      mend(external, header, external.size() >> layout.blockShift(), block -> block);
    } else if (number == Inode.JOURNAL && new SystemFiles(round).hasOtherDamage(number)) {
      return;
    } else if (gone || number != Inode.JOURNAL) {
      create();
    } else {
      EditedFile file = editor.open(number);
      mend(round.work.overlay, 0, file.inode().size() >> layout.blockShift(), file::physical);
    }
  }

  /** The first try keeps the log. If the check still objects, the second empties it. */
  private void mend(Overlay holder, long header, long length, LongUnaryOperator map)
      throws IOException {
    long offset = map.applyAsLong(header) << layout.blockShift();
    JournalHeader headers = new JournalHeader(layout, header, length);
    ByteBuffer old = holder.read(offset, layout.blockSize());
    ByteBuffer mended = headers.mended(old);
    if (mended.equals(old)) {
      mended = headers.empty();
      // A block left from the old log could be taken for part of a transaction of the new one.
      for (long block = header + 1; block < length; block++) {
        round.work.cancellation.check();
        long at = map.applyAsLong(block) << layout.blockShift();
        if (JournalHeader.isLogBlock(holder.read(at, Integer.BYTES))) {
          holder.zero(at, layout.blockSize());
        }
      }
    }
    holder.write(offset, mended);
  }

  /** The old journal's blocks are left for the next check to find unused. */
  private void create() throws IOException {
    superblock.set(Feature.NEEDS_RECOVERY, false);
    round.work.backupsStale = true;
    EditedFile old = editor.open(Inode.JOURNAL);
    if (!old.runs().isEmpty()) {
      // Its space may be needed for the new one, so it is freed in a round of its own.
      editor.write(round.fs.inodeOffset(Inode.JOURNAL), editor.blankInode().buffer());
      superblock.set(Field.JOURNAL_BACKUP_TYPE, 0);
      return;
    }
    long share = Long.highestOneBit(layout.blocks() / SHARE);
    long length =
        Math.max(JournalHeader.LEAST_BLOCKS, Math.min(share, LARGEST >> layout.blockShift()));
    length += layout.has(Feature.FAST_COMMIT) ? JournalSuperblock.FAST_COMMIT_BLOCKS : 0;
    EditedFile file = editor.create(Inode.JOURNAL, SystemFiles.MODE, round.work.now);
    try {
      for (long logical = 0; logical < length; logical++) {
        round.work.overlay.zero(file.allocate(logical) << layout.blockShift(), layout.blockSize());
      }
      file.write(0, new JournalHeader(layout, 0, length).empty());
      file.inode().setSize(length << layout.blockShift());
      file.save();
    } catch (NoSpaceException e) {
      if (!round.work.shortOfSpace) {
        throw e;
      }
      doWithout(file);
      return;
    }
    superblock.set(Feature.HAS_JOURNAL, true);
    superblock.set(Field.JOURNAL_INODE, Inode.JOURNAL);
    backUp(superblock, file.inode());
  }

  private void doWithout(EditedFile file) throws IOException {
    file.truncate(0);
    superblock.set(Feature.HAS_JOURNAL, false);
    superblock.set(Feature.FAST_COMMIT, false);
    superblock.set(Field.JOURNAL_INODE, 0);
    round.lost(Inode.JOURNAL, "the journal, for lack of room; add one with tune2fs -j");
  }

  /** Copies the journal's map and size into the superblock. */
  static void backUp(Superblock superblock, Inode inode) {
    ByteBuffer backup = superblock.journalBackup();
    backup.put(0, inode.buffer(), inode.mapOffset(), Inode.MAP_SIZE);
    backup.putLong(Inode.MAP_SIZE, Long.rotateLeft(inode.size(), Integer.SIZE));
    superblock.set(Field.JOURNAL_BACKUP_TYPE, BACKUP_OF_MAP);
  }
}
