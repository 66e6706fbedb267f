package pfsck.ext4.recovery;

import static pfsck.ext4.problem.OrphanProblem.ORPHANS_PENDING;
import static pfsck.ext4.problem.OrphanProblem.ORPHAN_DAMAGED;
import static pfsck.ext4.problem.OrphanProblem.ORPHAN_FILE_WITHOUT_JOURNAL;
import static pfsck.ext4.problem.OrphanProblem.ORPHAN_FLAG_STRAY;
import static pfsck.ext4.problem.OrphanProblem.ORPHAN_LISTED_TWICE;
import static pfsck.ext4.problem.OrphanProblem.ORPHAN_NOT_IN_USE;

import it.unimi.dsi.fastutil.longs.LongLinkedOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.io.Overlay;
import pfsck.ext4.edit.EditedFile;
import pfsck.ext4.edit.Editor;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.format.Superblock.Field;
import pfsck.ext4.problem.Findings;
import pfsck.ext4.quota.QuotaChange;

/**
 * Finishes, in an overlay, the deletions and truncations that the kernel had begun. Their inodes
 * are on a list that runs from the superblock through their deletion times, or in the orphan file.
 */
public final class Orphans {
  private final FileSystem fs;
  private final Layout layout;
  private final Overlay overlay;
  private final Findings findings;
  private final Cancellation cancellation;
  private final LongSet listed = new LongLinkedOpenHashSet();
  private @Nullable Editor editor;
  private @Nullable OrphanFile file;

  /** Its link may be out of range, which has then been reported. */
  private long lastOfList;

  private long deleted;
  private long truncated;

  private Orphans(FileSystem fs, Overlay overlay, Findings findings, Cancellation cancellation) {
    this.fs = fs;
    this.layout = fs.layout();
    this.overlay = overlay;
    this.findings = findings;
    this.cancellation = cancellation;
  }

  /**
   * Says whether the overlay was written, after which {@code fs} is stale and must be reopened.
   *
   * @param fs the file system, read through {@code overlay}, with its journal replayed
   */
  public static boolean release(
      FileSystem fs, Overlay overlay, Findings findings, Cancellation cancellation)
      throws IOException {
    Orphans orphans = new Orphans(fs, overlay, findings, cancellation);
    orphans.gather();
    if (fs.superblock().get(Field.LAST_ORPHAN) == 0 && !fs.layout().has(Feature.ORPHAN_PRESENT)) {
      return false;
    }
    orphans.releaseAll();
    return true;
  }

  /** The inodes that {@link #release} would consider. Writes nothing. */
  public static LongSet listed(FileSystem fs, Overlay overlay, Cancellation cancellation)
      throws IOException {
    Orphans orphans = new Orphans(fs, overlay, new Findings(0), cancellation);
    orphans.gather();
    return orphans.listed;
  }

  /** A deletion time that cannot be taken for a link of the list. */
  public static long deletionTime(Layout layout) {
    return Math.max(layout.superblock().get(Field.WRITE_TIME), layout.inodes());
  }

  private void gather() throws IOException {
    long next = fs.superblock().get(Field.LAST_ORPHAN);
    while (next != 0 && add(next)) {
      cancellation.check();
      lastOfList = next;
      next = isAllocated(next) ? fs.readInode(next).deletionTime() : 0;
    }
    if (layout.has(Feature.ORPHAN_FILE)) {
      if (!layout.has(Feature.HAS_JOURNAL)) {
        findings.add(ORPHAN_FILE_WITHOUT_JOURNAL);
      }
      file = new OrphanFile(fs, findings);
      file.read(this::add, cancellation);
    } else if (layout.has(Feature.ORPHAN_PRESENT)) {
      findings.add(ORPHAN_FLAG_STRAY);
    }
  }

  private boolean add(long number) {
    Superblock superblock = fs.superblock();
    if (number < layout.firstInode()
        || !fs.hasInode(number)
        || (layout.has(Feature.QUOTA) && number == superblock.get(Field.PROJECT_QUOTA_INODE))
        || (layout.has(Feature.ORPHAN_FILE) && number == superblock.get(Field.ORPHAN_FILE_INODE))) {
      findings.add(ORPHAN_NOT_IN_USE, number);
      return false;
    }
    boolean added = listed.add(number);
    if (!added) {
      findings.inInode(ORPHAN_LISTED_TWICE, number);
    }
    return added;
  }

  private boolean isAllocated(long number) throws IOException {
    return editor().space().usesInode(number);
  }

  /** Made on first use: most file systems have no orphans, and loading it takes time. */
  private Editor editor() {
    if (editor == null) {
      editor = new Editor(overlay, fs);
    }
    return editor;
  }

  private void releaseAll() throws IOException {
    if (!listed.isEmpty()) {
      QuotaChange quota = new QuotaChange(editor());
      for (long number : listed.toLongArray()) {
        cancellation.check();
        releaseOne(number, quota);
      }
      quota.writeTo(overlay);
      editor().flushToPrimary();
    }
    if (deleted + truncated > 0) {
      findings.add(ORPHANS_PENDING, deleted, truncated);
    }
    if (file != null) {
      file.clear(overlay);
    }
    Superblock.changePrimary(
        overlay,
        primary -> {
          primary.set(Field.LAST_ORPHAN, 0);
          primary.set(Feature.ORPHAN_PRESENT, false);
        });
  }

  private void releaseOne(long number, QuotaChange quota) throws IOException {
    if (!isAllocated(number)) {
      findings.add(ORPHAN_NOT_IN_USE, number);
      if (!isProvedInUse(number)) {
        return;
      }
    }
    EditedFile orphan = editor().open(number);
    Inode inode = orphan.inode();
    if (!Soundness.holds(editor(), orphan) || !canBeOrphan(number, inode)) {
      findings.inInode(ORPHAN_DAMAGED, number);
      return;
    }
    quota.refund(inode);
    if (inode.links() == 0) {
      orphan.release(deletionTime(layout));
      deleted++;
    } else {
      truncate(orphan);
      quota.charge(inode);
      truncated++;
    }
  }

  /** A deletion rewrites the inode, so one that verifies and has links outweighs its bitmap. */
  private boolean isProvedInUse(long number) throws IOException {
    Inode inode = fs.readInode(number);
    return layout.hasChecksums()
        && inode.links() > 0
        && editor().checksums().matches(number, inode);
  }

  /** One with links waits to be truncated. In the orphan file, none has a deletion time yet. */
  private boolean canBeOrphan(long number, Inode inode) {
    boolean truncatable = FileType.hasData(inode.type()) && !inode.isFastSymlink();
    return inode.type() != FileType.UNKNOWN
        && (inode.links() == 0 || truncatable)
        && (number == lastOfList || inode.deletionTime() <= layout.inodes());
  }

  private void truncate(EditedFile orphan) throws IOException {
    Inode inode = orphan.inode();
    inode.setDeletionTime(0);
    long kept = (inode.size() + layout.blockSize() - 1) >>> layout.blockShift();
    // A verity file keeps its hashes past its end.
    if (orphan.end() > kept && FileType.hasData(inode.type()) && !inode.has(Inode.VERITY)) {
      // Saving recounts the blocks. An error in the count is the check's to find, so it is kept.
      long recorded = inode.blockCount();
      orphan.save();
      long error = recorded - inode.blockCount();
      orphan.truncate(inode.size());
      orphan.save();
      inode.setBlockCount(Math.max(0, inode.blockCount() + error));
    }
    editor().writeInode(orphan.number(), inode);
  }
}
