package pfsck.repair.plan;

import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_BLOCK_CLAIMED_TWICE;
import static pfsck.ext4.problem.CauseProblem.FILE_BIT_FLIPPED;
import static pfsck.ext4.problem.CauseProblem.GROUP_BIT_FLIPPED;
import static pfsck.ext4.problem.DirectoryProblem.DIRECTORY_HARD_LINK;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_NAMES_FREE_INODE;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_NAMES_UNUSED_INODE;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_NAMES_VALUE_INODE;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_POLICY_MISMATCH;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_TYPE_WRONG;
import static pfsck.ext4.problem.MapProblem.BLOCKS_CLAIMED_TWICE;
import static pfsck.ext4.problem.MapProblem.EXTENT_EMPTY;
import static pfsck.ext4.problem.MapProblem.EXTENT_OUTSIDE;
import static pfsck.ext4.problem.MapProblem.EXTENT_OUT_OF_ORDER;

import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import pfsck.base.io.Device;
import pfsck.base.io.Overlay;
import pfsck.check.CheckResult;
import pfsck.check.causes.FlippedBits;
import pfsck.ext4.edit.Editor;
import pfsck.ext4.format.BitSearch;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.Geometry;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.problem.DirectoryProblem;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Findings;
import pfsck.ext4.problem.Problem;
import pfsck.ext4.problem.Severity;
import pfsck.ext4.problem.Value;
import pfsck.ext4.recovery.FileSystemOpener;
import pfsck.repair.evidence.Remains;
import pfsck.repair.fate.FileChanges.Kind;

/**
 * Undoes what the checksums show to be the cause of damage: a flipped bit, or a wrong seed. These
 * come before every other fix, since any other would sign the damage and so destroy the evidence. A
 * bit is first changed in a trial, and is left to the other fixes if the result breaks a rule.
 */
final class Corrections {
  /** Checks a device in full. */
  interface Trial {
    CheckResult check(Device device) throws IOException;
  }

  /** What damage elsewhere can bring upon a sound inode or block. */
  private static final List<Problem> FAULTS_OF_OTHERS =
      List.of(
          ENTRY_NAMES_FREE_INODE,
          ENTRY_NAMES_UNUSED_INODE,
          ENTRY_NAMES_VALUE_INODE,
          ENTRY_TYPE_WRONG,
          ENTRY_POLICY_MISMATCH,
          DIRECTORY_HARD_LINK,
          BLOCKS_CLAIMED_TWICE,
          ATTRIBUTE_BLOCK_CLAIMED_TWICE);

  /** These give the extent's block as their place, and not the one that holds the extent. */
  private static final List<Problem> OF_ANY_EXTENT =
      List.of(EXTENT_EMPTY, EXTENT_OUTSIDE, EXTENT_OUT_OF_ORDER);

  private final RepairState work;
  private final Trial trial;

  /** The bytes that have had their trial. */
  private final LongSet tried = new LongOpenHashSet();

  Corrections(RepairState work, Trial trial) {
    this.work = work;
    this.trial = trial;
  }

  /** Corrects what recovery goes by: the superblock, the descriptors and the journal's inode. */
  void beforeRecovery() throws IOException {
    Optional<Finding> flip = FlippedBits.inSuperblock(work.overlay);
    if (flip.isPresent()) {
      try (Overlay corrected = with(List.of(flip.get()))) {
        Superblock superblock = BackupCopies.primaryOf(corrected);
        if (superblock.hasMagic() && Geometry.fault(superblock).isEmpty()) {
          correct(flip.get());
        }
      }
    }
    Optional<FileSystem> opened = open(work.overlay, new Findings(0));
    if (opened.isEmpty()) {
      return;
    }
    FileSystem fs = opened.get();
    FlippedBits bits = new FlippedBits(fs, work.cancellation);
    correctDescriptors(bits.inDescriptors());
    long journal = fs.superblock().get(Superblock.Field.JOURNAL_INODE);
    flip =
        fs.layout().hasChecksums() && fs.hasInode(journal)
            ? bits.inInode(journal)
            : Optional.empty();
    if (flip.isPresent()) {
      try (Overlay corrected = with(List.of(flip.get()))) {
        if (EarlyFixes.journalStart(fs.on(corrected), journal) != 0) {
          correct(flip.get());
        }
      }
    }
  }

  private void correctDescriptors(List<Finding> flips) throws IOException {
    if (flips.isEmpty()) {
      return;
    }
    Findings left = new Findings(Integer.MAX_VALUE);
    try (Overlay corrected = with(flips)) {
      open(corrected, left);
    }
    Set<Long> faulty = left.sorted().stream().map(Finding::group).collect(Collectors.toSet());
    for (Finding flip : flips) {
      if (!faulty.contains(flip.group())) {
        correct(flip);
      }
    }
  }

  private static Optional<FileSystem> open(Device device, Findings findings) throws IOException {
    return FileSystemOpener.open(device, 0, 0, findings).map(FileSystemOpener.Opened::fs);
  }

  /** Corrects the bits that a check names, and says whether there were any. */
  boolean run(Round round) throws IOException {
    List<Finding> flips = new ArrayList<>();
    for (Finding finding : round.remains.findings()) {
      if ((finding.problem() == FILE_BIT_FLIPPED || finding.problem() == GROUP_BIT_FLIPPED)
          && tried.add(finding.get(Value.OFFSET))) {
        flips.add(finding);
      }
    }
    if (flips.isEmpty()) {
      return false;
    }
    boolean any = false;
    try (Overlay corrected = with(flips)) {
      CheckResult result = trial.check(corrected);
      if (result.hasCounts()) {
        Remains after = new Remains(round.fs.on(corrected), result, work.cancellation);
        for (Finding flip : flips) {
          any |= keepsTheRules(flip, after) && correct(flip);
        }
      }
    }
    return any;
  }

  private static boolean keepsTheRules(Finding flip, Remains after) {
    List<Finding> left = flip.inode() == Finding.NONE ? List.of() : after.findingsOf(flip.inode());
    if (!FlippedBits.isProved(flip)) {
      return left.stream().allMatch(finding -> finding.problem().severity() == Severity.NOTE);
    }
    // One flipped bit can hide another in the blocks that it leads to, which then explains the
    // rest.
    return Round.has(left, FILE_BIT_FLIPPED)
        || left.stream().noneMatch(finding -> isFaultOf(flip, finding));
  }

  private static boolean isFaultOf(Finding flip, Finding finding) {
    Problem problem = finding.problem();
    boolean ofWholeDirectory =
        problem instanceof DirectoryProblem && finding.block() == Finding.NONE;
    return problem.severity() != Severity.NOTE
        && FixTable.of(problem).layer() != Fix.Layer.COUNTS
        && !FAULTS_OF_OTHERS.contains(problem)
        && !ofWholeDirectory
        && (finding.block() == flip.block() || OF_ANY_EXTENT.contains(problem));
  }

  private Overlay with(List<Finding> flips) throws IOException {
    Overlay corrected = new Overlay(work.overlay);
    for (Finding flip : flips) {
      apply(flip, corrected);
    }
    return corrected;
  }

  private boolean correct(Finding flip) throws IOException {
    if (!work.allows(flip, FlippedBits.isProved(flip) ? Fix.CORRECT_BIT : Fix.CORRECT_LIKELY_BIT)) {
      return false;
    }
    apply(flip, work.overlay);
    work.escalation.advance();
    if (flip.inode() != Finding.NONE) {
      work.files.add(Kind.CHANGED, flip.inode(), "a flipped bit was changed back");
    }
    return true;
  }

  private static void apply(Finding flip, Overlay overlay) throws IOException {
    ByteBuffer bytes = overlay.read(flip.get(Value.OFFSET), 1);
    BitSearch.flip(bytes, (int) flip.get(Value.BIT));
    overlay.write(flip.get(Value.OFFSET), bytes);
  }

  /**
   * Stores the files' seed in the superblock, and says whether that was allowed. The UUID stays,
   * since the admin may have meant to change it.
   */
  boolean adoptSeed(Finding finding, FileSystem fs) throws IOException {
    if (!work.allows(finding, Fix.ADOPT_SEED)) {
      return false;
    }
    Superblock superblock = fs.superblock().copy();
    superblock.set(Feature.METADATA_CSUM_SEED, true);
    superblock.set(Superblock.Field.CHECKSUM_SEED, finding.get(Value.EXPECTED));
    superblock.seal();
    work.overlay.write(Superblock.OFFSET, superblock.bytes());
    work.backupsStale = true;
    // The descriptors were valid under the other seed, and are no less so now.
    Editor editor =
        new Editor(work.overlay, new FileSystem(work.overlay, new Layout(superblock), fs.groups()));
    for (int group = 0; group < fs.layout().groups(); group++) {
      editor.rewriteDescriptor(group);
    }
    editor.flush();
    return true;
  }
}
