package pfsck.repair.plan;

import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_BLOCK_NEEDS_FEATURE;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_VALUE_INODE_INVALID;
import static pfsck.ext4.problem.AttributeProblem.VALUE_INODE_UNUSED;
import static pfsck.ext4.problem.DirectoryProblem.DIRECTORY_UNATTACHED;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_INODE_INVALID;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_NAMES_FREE_INODE;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_NAMES_UNUSED_INODE;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_NAMES_VALUE_INODE;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_POLICY_MISMATCH;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_TYPE_WRONG;
import static pfsck.ext4.problem.GroupProblem.INODES_LEAKED;
import static pfsck.ext4.problem.InodeProblem.BAD_BLOCK_IN_METADATA;
import static pfsck.ext4.problem.InodeProblem.DELETION_TIME_MISSING;
import static pfsck.ext4.problem.InodeProblem.INODE_CHECKSUM_WRONG;
import static pfsck.ext4.problem.InodeProblem.INODE_FLAG_NEEDS_FEATURE;
import static pfsck.ext4.problem.InodeProblem.INODE_UNATTACHED;
import static pfsck.ext4.problem.InodeProblem.ROOT_NOT_DIRECTORY;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import pfsck.ext4.format.Attributes;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Inode;
import pfsck.ext4.problem.AttributeProblem;
import pfsck.ext4.problem.DirectoryProblem;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.InodeProblem;
import pfsck.ext4.problem.MapProblem;
import pfsck.ext4.problem.Problem;
import pfsck.ext4.problem.Severity;
import pfsck.ext4.problem.Value;
import pfsck.repair.plan.Fix.Layer;

/**
 * Gives each finding its fix, and the inode to make it in. One wrong bit in a mode or a flag makes
 * everything else about an inode look wrong, and mending those things would destroy the file. So
 * the inode's contents are looked at first, for a single cause.
 */
final class Diagnosis {
  /** No single fault breaks this many rules of one inode, and random bytes break more. */
  private static final int GARBAGE = 6;

  private final Round round;
  private final Evidence evidence;
  private final PolicyFixes policies;
  private final Map<Fix, Map<Long, List<Finding>>> tasks = new EnumMap<>(Fix.class);
  private final Map<Long, Integer> typesByEntry = new HashMap<>();
  private final Map<Long, Integer> types = new HashMap<>();
  private final Map<Long, Fix> causes = new HashMap<>();

  Diagnosis(Round round) throws IOException {
    this.round = round;
    this.evidence = new Evidence(round);
    this.policies = new PolicyFixes(round);
    List<Finding> findings = round.survey.report().findings();
    for (Finding finding : findings) {

      if (finding.problem() == ENTRY_TYPE_WRONG && finding.get(Value.FOUND) <= FileType.SYMLINK) {
        typesByEntry.put(finding.get(Value.TARGET), (int) finding.get(Value.FOUND));
      }
    }
    for (Finding finding : findings) {
      round.work.cancellation.check();
      if (!blamesAnother(finding)) {
        assign(strongEnough(fixFor(finding), finding), finding.inode(), finding);
      }
    }
  }

  /** The inodes to make a fix in, each with its findings. {@link Finding#NONE} is among them. */
  List<Map.Entry<Long, List<Finding>>> tasks(Fix fix) {
    List<Map.Entry<Long, List<Finding>>> all =
        new ArrayList<>(tasks.getOrDefault(fix, Map.of()).entrySet());
    if (fix == Fix.COPY_BLOCKS) {
      // The first owner keeps the blocks, so those with nothing else against them come first.
      all.sort(
          Comparator.comparing(
              task -> round.findingsOf(task.getKey()).size() > task.getValue().size()));
    }
    return all;
  }

  /** The type that an inode is to be given. */
  int typeOf(long inode) {
    return types.getOrDefault(inode, FileType.REGULAR);
  }

  private void assign(Fix fix, long inode, Finding finding) {
    boolean once =
        fix == Fix.REBUILD_JOURNAL || fix == Fix.RENEW_JOURNAL || fix == Fix.REBUILD_ORPHAN_FILE;
    tasks
        .computeIfAbsent(fix, unused -> new TreeMap<>())
        .computeIfAbsent(once ? Finding.NONE : inode, unused -> new ArrayList<>())
        .add(finding);
  }

  /** Assigns a finding about a reference, if it is the inode referred to that is at fault. */
  private boolean blamesAnother(Finding finding) throws IOException {
    Problem problem = finding.problem();
    long target =
        finding.name() != null && finding.has(Value.TARGET) ? finding.get(Value.TARGET) : 0;
    if (problem == INODES_LEAKED || problem == ROOT_NOT_DIRECTORY) {
      target = finding.inode();
    }
    Fix fix = round.fs.hasInode(target) ? fixInTarget(finding, target) : null;
    fix = fix == null || round.work.escalation.hasFailed(fix, finding) ? null : fix;
    if (fix != null) {
      assign(fix, target, finding);
      if (finding.name() != null && problem instanceof DirectoryProblem) {
        round.work.files.learnPath(target, finding.inode(), finding.name());
      }
    }
    return fix != null;
  }

  private @Nullable Fix fixInTarget(Finding finding, long target) throws IOException {
    Problem problem = finding.problem();
    if (problem == ENTRY_NAMES_UNUSED_INODE
        || problem == INODES_LEAKED
        || problem == ROOT_NOT_DIRECTORY) {
      return round.fs.isNeverUsed(target) && (target == Inode.ROOT || evidence.isFile(target))
          ? Fix.REVEAL_INODES
          : null;
    } else if (problem == ENTRY_NAMES_FREE_INODE) {
      // A deletion leaves a time behind. Without one, it is only the link count that was lost.
      boolean undeleted = round.found(target, DELETION_TIME_MISSING);
      return undeleted && evidence.hasType(target) ? Fix.REVIVE : null;
    } else if (problem == ENTRY_TYPE_WRONG) {
      return causeIn(target) == Fix.RESTORE_TYPE ? Fix.RESTORE_TYPE : null;
    } else if (problem == ENTRY_NAMES_VALUE_INODE) {
      return evidence.holdsValue(target) ? null : Fix.MEND_FIELDS;
    } else if (problem == ENTRY_POLICY_MISMATCH) {
      boolean mendable =
          policies.isUnflagged(target) || policies.needsSettingsOf(target, finding.inode());
      return mendable ? Fix.MEND_ENCRYPTION : null;
    } else if (problem == ENTRY_INODE_INVALID) {
      return new SystemFiles(round).isMistaken(target) ? Fix.DISOWN_FILE : null;
    } else if (problem == ATTRIBUTE_VALUE_INODE_INVALID && evidence.holdsValue(target)) {
      Inode holder = round.fs.readInode(target);
      if (!round.layout.has(Feature.EA_INODE)) {
        return Fix.ENABLE_FEATURE;
      }
      boolean deleted = holder.links() == 0 && holder.deletionTime() != 0;
      boolean sound = holder.links() > 0 && holder.has(Inode.ATTRIBUTE_VALUE);
      return deleted || sound || round.fs.isNeverUsed(target) ? null : Fix.REVIVE;
    }
    return null;
  }

  private Fix fixFor(Finding finding) throws IOException {
    Problem problem = finding.problem();
    Fix usual = FixTable.of(problem);
    long number = finding.inode();
    if (usual == Fix.REBUILD_JOURNAL) {
      return JournalFix.hasNothingToReplay(round) ? Fix.RENEW_JOURNAL : usual;
    }
    if (usual == Fix.LEAVE || !isOfFile(problem) || !round.fs.hasInode(number)) {
      return usual;
    }
    if (problem == BAD_BLOCK_IN_METADATA) {
      return BadBlocks.canMove(round, finding.block()) ? usual : Fix.MEND_BAD_BLOCKS;
    }
    if (problem == ENTRY_POLICY_MISMATCH
        && policies.needsSettingsOf(number, finding.get(Value.TARGET))) {
      return Fix.MEND_ENCRYPTION;
    }
    Fix cause = causeIn(number);
    if (cause == Fix.CLEAR_INODE || cause == Fix.RESTORE_TYPE) {
      return cause;
    }
    if (needsOnlyFeature(finding)) {
      return Fix.ENABLE_FEATURE;
    }
    return cause == Fix.LEAVE || usual.layer() == Layer.COUNTS ? usual : cause;
  }

  /**
   * A fix that has failed gives way to the finding's usual one, and that to giving up the
   * attributes or the file. A shared block or an entry may be another file's fault, and so may a
   * lack of room.
   */
  private Fix strongEnough(Fix fix, Finding finding) {
    Escalation escalation = round.work.escalation;
    Problem problem = finding.problem();
    Fix usual = FixTable.of(problem);
    if (!escalation.hasFailed(fix, finding)) {
      return fix;
    }
    boolean ownFault =
        isOfFile(problem)
            && usual != Fix.COPY_BLOCKS
            && !finding.isOfEntry()
            && round.fs.hasInode(finding.inode())
            && round.system.mayBeNamed(finding.inode())
            && !round.work.shortOfSpace;
    if (!escalation.hasFailed(usual, finding) || !ownFault) {
      return usual;
    }
    if (problem instanceof AttributeProblem
        && !escalation.hasFailed(Fix.DROP_ATTRIBUTES, finding)) {
      return Fix.DROP_ATTRIBUTES;
    }
    return problem.severity() == Severity.CORRUPT ? Fix.CLEAR_INODE : usual;
  }

  private static boolean isOfFile(Problem problem) {
    return problem instanceof InodeProblem
        || problem instanceof MapProblem
        || problem instanceof AttributeProblem
        || problem instanceof DirectoryProblem;
  }

  private boolean needsOnlyFeature(Finding finding) throws IOException {
    if (finding.problem() == ATTRIBUTE_BLOCK_NEEDS_FEATURE) {
      return round.isUnclaimed(finding.block())
          && round.fs.readBlock(finding.block()).getInt(0) == Attributes.MAGIC;
    }
    return finding.problem() == INODE_FLAG_NEEDS_FEATURE
        && evidence.bearsOut(finding.inode(), (int) finding.get(Value.FLAG));
  }

  /** The fix for whatever is wrong in an inode, or LEAVE if each finding is to have its own. */
  private Fix causeIn(long number) throws IOException {
    Fix cause = causes.get(number);
    if (cause == null) {
      cause = round.system.mayBeNamed(number) ? causeInFile(number) : causeInSystemFile(number);
      causes.put(number, cause);
    }
    return cause;
  }

  private Fix causeInSystemFile(long number) throws IOException {
    if (number == Inode.BAD_BLOCKS) {
      return Fix.MEND_BAD_BLOCKS;
    } else if (number == Inode.RESIZE && round.layout.has(Feature.RESIZE_INODE)) {
      return Fix.REBUILD_RESIZE_INODE;
    } else if (number == Inode.ROOT && round.found(number, ROOT_NOT_DIRECTORY)) {
      return Fix.RESTORE_ROOT;
    }
    Inode inode = round.fs.readInode(number);
    boolean loader = number == Inode.BOOT_LOADER && inode.type() == FileType.REGULAR;
    if (number != Inode.ROOT && !loader && !round.system.holdsFile(number)) {
      return Fix.CLEAR_INODE;
    }
    if (number != Inode.ROOT && inode.type() != FileType.REGULAR) {
      return Fix.RESTORE_TYPE;
    }
    return evidence.contradictsLayout(inode) ? Fix.RESTORE_LAYOUT : Fix.LEAVE;
  }

  private Fix causeInFile(long number) throws IOException {
    Inode inode = round.fs.readInode(number);
    if (inode.links() == 0) {
      return Fix.LEAVE;
    }
    List<Problem> own =
        round.findingsOf(number).stream()
            .map(Finding::problem)
            .filter(problem -> isOfFile(problem) && FixTable.of(problem).layer() != Layer.COUNTS)
            .distinct()
            .toList();
    // A shared block says nothing of the type, and may well be the other file's fault.
    boolean faulty = own.stream().anyMatch(problem -> FixTable.of(problem) != Fix.COPY_BLOCKS);
    int type = evidence.type(number, inode, typesByEntry.getOrDefault(number, 0), faulty);
    if (type != FileType.DIRECTORY
        && (round.remains.isDestroyed(number, inode) || isGarbage(number, own))) {

      return Fix.CLEAR_INODE;
    }
    if (type != inode.type()) {
      types.put(number, type);
      return Fix.RESTORE_TYPE;
    }
    if (type == FileType.SYMLINK) {
      return own.stream().anyMatch(Symlinks::concerns) ? Fix.MEND_SYMLINK : Fix.LEAVE;
    }
    boolean contradicted =
        FileType.hasData(type) && !own.isEmpty() && evidence.contradictsLayout(inode);
    return contradicted ? Fix.RESTORE_LAYOUT : Fix.LEAVE;
  }

  /** Random bytes, or what an earlier file system left in a table that was never zeroed. */
  private boolean isGarbage(long number, List<Problem> own) throws IOException {
    boolean nameless =
        round.found(number, INODE_UNATTACHED, DIRECTORY_UNATTACHED, VALUE_INODE_UNUSED)
            || round.survey.references(number) == 0;
    if (nameless && own.contains(INODE_CHECKSUM_WRONG) && !round.remains.inodes().marks(number)) {
      return true;
    }
    // A wrong layout flag alone breaks many rules of maps and directories.
    long broken =
        own.stream().filter(problem -> problem instanceof InodeProblem).count()
            + (own.stream().anyMatch(problem -> problem instanceof MapProblem) ? 1 : 0)
            + (own.stream().anyMatch(problem -> problem instanceof AttributeProblem) ? 1 : 0);
    return broken >= GARBAGE;
  }
}
