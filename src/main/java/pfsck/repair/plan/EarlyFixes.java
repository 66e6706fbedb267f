package pfsck.repair.plan;

import static pfsck.ext4.problem.GroupProblem.LAST_GROUP_UNINIT;
import static pfsck.ext4.problem.GroupProblem.UNINIT_WITHOUT_FEATURE;
import static pfsck.ext4.problem.GroupProblem.UNUSED_INODES_INVALID;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_DEVICE_CHECKSUM_WRONG;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_INODE_DAMAGED;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_UNUSED;
import static pfsck.ext4.problem.SuperblockProblem.FEATURES_CONFLICT;
import static pfsck.ext4.problem.SuperblockProblem.RESERVED_DESCRIPTORS_UNOWNED;
import static pfsck.ext4.problem.SuperblockProblem.SUPERBLOCK_FIELD_INVALID;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import pfsck.base.io.Overlay;
import pfsck.check.state.CheckOptions;
import pfsck.ext4.edit.Editor;
import pfsck.ext4.format.BlockMap;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.Geometry;
import pfsck.ext4.format.GroupTable;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.format.Superblock.Field;
import pfsck.ext4.journal.JournalHeader;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Findings;
import pfsck.ext4.problem.Problem;
import pfsck.ext4.problem.Value;
import pfsck.ext4.recovery.FileSystemOpener;
import pfsck.ext4.recovery.Recovery;

/**
 * The fixes that need no pass over the inodes: superblock, journal replay, descriptors and orphans,
 * in that order. Afterwards a check finds nothing to recover, and so sees just what the overlay
 * has.
 */
final class EarlyFixes {
  /** More steps than there are kinds of fix, should two of them ever undo each other. */
  private static final int MOST_STEPS = 32;

  private static final int RESERVED_PERCENT = 5;
  private static final int CRC32C = 1;
  private static final int USUAL_LOG_GROUPS_PER_FLEX = 4;

  /** What a step came to. */
  private enum Step {
    DONE,
    AGAIN,
    REFUSED
  }

  private final RepairState work;
  private final Overlay overlay;
  private Findings findings = new Findings(0);
  private Step outcome = Step.DONE;

  EarlyFixes(RepairState work) {
    this.work = work;
    this.overlay = work.overlay;
  }

  /** Says whether the repair can go on: nothing else can be mended on a base that was refused. */
  boolean run(CheckOptions options) throws IOException {
    Step step = Step.AGAIN;
    for (int i = 0; step == Step.AGAIN && i < MOST_STEPS; i++) {
      step = step(i == 0 ? options : options.withSuperblock(0, 0));
    }
    return step == Step.DONE;
  }

  private Step step(CheckOptions options) throws IOException {
    Recovery.Settings settings =
        new Recovery.Settings(
            options.superblock(),
            options.blockSize(),
            work.externalJournal,
            false,
            Integer.MAX_VALUE);
    Recovery recovery = new Recovery(overlay, settings, work.cancellation);
    findings = recovery.findings();
    Optional<FileSystem> opened = recovery.opened().map(FileSystemOpener.Opened::fs);
    List<Finding> ofSuperblock = needing(Fix.RESTORE_SUPERBLOCK);
    if (!ofSuperblock.isEmpty() || options.superblock() != 0) {
      return work.allowsAll(ofSuperblock, Fix.RESTORE_SUPERBLOCK) && restore(opened, options)
          ? Step.AGAIN
          : Step.REFUSED;
    }
    FileSystem fs = opened.orElseThrow();
    outcome = findJournal(fs);
    if (outcome == Step.DONE) {
      recovery.run(
          (stage, wrote) -> {
            findings = recovery.findings();
            outcome = recovered(wrote);
            if (outcome == Step.DONE && stage == Recovery.Stage.REPLAY) {
              outcome = mend(new Editor(overlay, fs));
            }
            return outcome == Step.DONE;
          });
    }
    return outcome;
  }

  private List<Finding> needing(Fix fix) {
    return findings.sorted().stream().filter(each -> FixTable.of(each.problem()) == fix).toList();
  }

  private boolean restore(Optional<FileSystem> opened, CheckOptions options) throws IOException {
    Superblock primary = BackupCopies.primaryOf(overlay);
    if (opened.isEmpty()) {
      return deduce(primary);
    }
    Superblock chosen = opened.get().superblock();
    boolean sound = needing(Fix.RESTORE_SUPERBLOCK).isEmpty();
    Superblock restored =
        sound ? BackupCopies.withSettings(primary, chosen) : BackupCopies.promoted(chosen, primary);
    if (options.superblock() != 0) {
      Editor editor = new Editor(overlay, opened.get());
      if (mendDescriptors(editor) == Step.REFUSED) {
        return false;
      }
      editor.flush();
    }
    overlay.write(Superblock.OFFSET, restored.bytes());
    return true;
  }

  /** With no backup, a field can still be mended if the others leave it one possible value. */
  private boolean deduce(Superblock primary) throws IOException {
    Geometry.Fault fault = Geometry.fault(primary).orElse(null);
    if (fault == null) {
      return false;
    }
    if (fault.field() == Field.INODES_PER_GROUP) {
      long blocks = primary.get(Field.BLOCKS) - primary.get(Field.FIRST_DATA_BLOCK);
      long groups = (blocks - 1) / primary.get(Field.BLOCKS_PER_GROUP) + 1;
      primary.set(fault.field(), primary.get(Field.INODES) / groups);
    } else if (fault.min() == fault.max()) {
      primary.set(fault.field(), fault.min());
    }
    primary.seal();
    overlay.write(Superblock.OFFSET, primary.bytes());
    return primary.get(fault.field()) != fault.value();
  }

  /** Recovery would restore the journal's inode over whatever file a wrong number names. */
  private Step findJournal(FileSystem fs) throws IOException {
    long stated = fs.superblock().get(Field.JOURNAL_INODE);
    if (stated == Inode.JOURNAL
        || !fs.layout().has(Feature.HAS_JOURNAL)
        || holdsJournal(fs, stated)
        || !holdsJournal(fs, Inode.JOURNAL)) {
      return Step.DONE;
    }
    Finding finding = Finding.of(JOURNAL_INODE_DAMAGED, stated, Finding.NONE, Finding.NONE);
    if (!work.allows(finding, Fix.MEND_SUPERBLOCK)) {
      return Step.REFUSED;
    }
    Superblock.changePrimary(overlay, primary -> primary.set(Field.JOURNAL_INODE, Inode.JOURNAL));
    return Step.AGAIN;
  }

  /** The block of the journal's superblock, if this inode holds a journal; else 0. */
  static long journalStart(FileSystem fs, long number) throws IOException {
    long block = fs.hasInode(number) ? BlockMap.of(fs, fs.readInode(number)).physical(0) : 0;
    return block != 0 && JournalHeader.isLogBlock(fs.readBlock(block)) ? block : 0;
  }

  private static boolean holdsJournal(FileSystem fs, long number) throws IOException {
    return journalStart(fs, number) != 0;
  }

  /** Recovery is asked about afterwards. Refusing it ends the repair with nothing written. */
  private Step recovered(boolean wrote) {
    for (Fix fix : List.of(Fix.RECOVER, Fix.RECOVER_WHAT_IS_LEFT)) {
      if (!work.allowsAll(needing(fix), fix)) {
        return Step.REFUSED;
      }
    }
    return wrote ? Step.AGAIN : Step.DONE;
  }

  private Step mend(Editor editor) throws IOException {
    List<Finding> settings = needing(Fix.MEND_SUPERBLOCK);
    if (!work.allowsAll(settings, Fix.MEND_SUPERBLOCK)) {
      return Step.REFUSED;
    }
    for (Finding finding : settings) {
      mendSetting(editor, finding);
      work.backupsStale = true;
    }
    Step step = settings.isEmpty() ? mendDescriptors(editor) : Step.AGAIN;
    if (step == Step.AGAIN) {
      editor.flush();
    }
    return step;
  }

  private void mendSetting(Editor editor, Finding finding) throws IOException {
    Superblock superblock = editor.superblock();
    Problem problem = finding.problem();
    if (problem == SUPERBLOCK_FIELD_INVALID) {
      resetField(superblock, editor.layout(), finding.get(Value.FIELD));
    } else if (problem == FEATURES_CONFLICT
        && !superblock.has(Feature.EXTENT)
        && superblock.has(Feature.BIGALLOC)) {
      superblock.set(Feature.EXTENT, true);
    } else if (problem == FEATURES_CONFLICT || problem == RESERVED_DESCRIPTORS_UNOWNED) {
      FileSystem fs = editor.fs();
      boolean resizable =
          !superblock.has(Feature.META_BG)
              && fs.hasInode(Inode.RESIZE)
              && fs.readInode(Inode.RESIZE).pointer(Inode.DIRECT_POINTERS + 1) != 0;
      superblock.set(Feature.RESIZE_INODE, resizable);
      if (!resizable) {
        superblock.set(Field.RESERVED_GDT_BLOCKS, 0);
      }
    } else if (problem == JOURNAL_UNUSED) {
      superblock.set(Feature.HAS_JOURNAL, true);
    } else if (problem == JOURNAL_DEVICE_CHECKSUM_WRONG && work.externalJournal != null) {
      Superblock label = BackupCopies.primaryOf(work.externalJournal);
      label.seal();
      work.externalJournal.write(Superblock.OFFSET, label.bytes());
    }
  }

  /** Gives a field the value that mke2fs gives it by default. */
  static void resetField(Superblock superblock, Layout layout, long offset) {
    Field field = Field.at(offset);
    superblock.set(
        field,
        switch (field) {
          case RESERVED_BLOCKS -> layout.blocks() / 100 * RESERVED_PERCENT;
          case MIN_EXTRA_SIZE, WANT_EXTRA_SIZE -> Editor.EXTRA_SIZE;
          case CHECKSUM_TYPE -> CRC32C;
          case LOG_GROUPS_PER_FLEX -> USUAL_LOG_GROUPS_PER_FLEX;
          default -> 0;
        });
  }

  private Step mendDescriptors(Editor editor) throws IOException {
    Step step = Step.DONE;
    for (Fix fix : List.of(Fix.RESTORE_DESCRIPTOR, Fix.MEND_DESCRIPTOR)) {
      for (Finding finding : needing(fix)) {
        if (!work.allows(finding, fix)) {
          return Step.REFUSED;
        }
        mendDescriptor(editor, (int) finding.group(), finding.problem());
        step = Step.AGAIN;
      }
    }
    return step;
  }

  private static void mendDescriptor(Editor editor, int group, Problem problem) throws IOException {
    long flags = editor.get(group, GroupTable.Field.FLAGS);
    editor.rewriteDescriptor(group);
    if (problem == UNINIT_WITHOUT_FEATURE) {
      long both = GroupTable.BLOCK_UNINIT | GroupTable.INODE_UNINIT;
      editor.set(group, GroupTable.Field.FLAGS, flags & ~both);
      editor.set(group, GroupTable.Field.UNUSED_INODES, 0);
    } else if (problem == LAST_GROUP_UNINIT) {
      editor.set(group, GroupTable.Field.FLAGS, flags & ~GroupTable.BLOCK_UNINIT);
    } else if (problem == UNUSED_INODES_INVALID) {
      long left =
          editor.layout().inodesPerGroup() - editor.get(group, GroupTable.Field.UNUSED_INODES);
      GroupFixes.reveal(editor, group, (int) Math.max(0, left));
    }
  }
}
