package pfsck.repair.plan;

import java.io.IOException;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import pfsck.check.CheckResult;
import pfsck.ext4.edit.NoSpaceException;
import pfsck.ext4.format.Inode;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Severity;
import pfsck.ext4.problem.Value;
import pfsck.repair.evidence.Remains;
import pfsck.repair.fate.FileChanges;
import pfsck.repair.plan.Fix.Layer;

/** Makes the fixes that one check allows, from the most basic layer up. */
final class RoundFixer {
  /** Fixes after which the findings about the same inode no longer mean anything. */
  private static final Set<Fix> DECISIVE =
      EnumSet.of(
          Fix.CLEAR_INODE,
          Fix.RESTORE_TYPE,
          Fix.RESTORE_LAYOUT,
          Fix.MEND_SYMLINK,
          Fix.REVIVE,
          Fix.RESTORE_ROOT,
          Fix.REBUILD_DIRECTORY,
          Fix.REWRITE_DIRECTORY);

  private final Round round;
  private final RepairState work;
  private final Diagnosis diagnosis;
  private final InodeFixes inodes;
  private final Clones clones;
  private final AttributeFixes attributes;
  private final Links links;
  private final NameReturn names;
  private final GroupFixes groups;
  private final SystemFiles systemFiles;

  /** Whether damage is left that may hide files or names from the count. */
  private boolean doubtful;

  private boolean stopped;

  private RoundFixer(Round round, Diagnosis diagnosis) throws IOException {
    this.round = round;
    this.work = round.work;
    this.diagnosis = diagnosis;
    inodes = new InodeFixes(round);
    clones = new Clones(round);
    attributes = new AttributeFixes(round);
    links = new Links(round);
    names = new NameReturn(round, links);
    groups = new GroupFixes(round);
    systemFiles = new SystemFiles(round);
  }

  /** Says whether anything was tried. */
  static boolean run(RepairState work, Remains remains, Corrections corrections, Salvage salvage)
      throws IOException {
    Round round = new Round(work, remains, !work.shortOfSpace);
    CheckResult survey = round.survey;
    remains.findings().forEach(work.files::learnPath);
    work.hold(round.layout, survey.clustersInUse());
    if (corrections.run(round)) {
      return true;
    }
    Diagnosis diagnosis = new Diagnosis(round);
    RoundFixer fixer = new RoundFixer(round, diagnosis);
    if (fixer.fix(Layer.FOUNDATION) || salvage.run(round)) {
      return true;
    }

    boolean reshaped = fixer.fix(Layer.STRUCTURE);
    boolean tried = fixer.fix(Layer.LOCAL);
    if (reshaped) {
      return true;
    }
    boolean doubtful = fixer.doubtful || !survey.isComplete();
    RoundFixer counter = new RoundFixer(new Round(work, remains, doubtful), diagnosis);
    counter.doubtful = doubtful;
    return counter.fix(Layer.COUNTS) || tried;
  }

  private boolean fix(Layer layer) throws IOException {
    boolean tried = false;
    try {
      for (Fix fix : Fix.values()) {
        if (fix.layer() == layer) {
          for (Map.Entry<Long, List<Finding>> task : diagnosis.tasks(fix)) {
            long inode = task.getKey();
            Fix chosen = restoresName(fix, inode, task.getValue()) ? Fix.RESTORE_NAME : fix;
            List<Finding> allowed = allowed(chosen, inode, task.getValue());
            if (!allowed.isEmpty()) {
              tried = true;
              make(chosen, inode, allowed);
            }
          }
        }
      }
      names.finish();
      links.finish();
    } catch (NoSpaceException e) {
      // The edit was left half done in memory, so the space must be counted again first.
      work.shortOfSpace = true;
      stopped = true;
    }
    if (tried) {
      round.editor.flush();
    }
    return tried;
  }

  /**
   * A file that has another name loses nothing if an old one is refused, so it is only recounted.
   */
  private boolean restoresName(Fix fix, long inode, List<Finding> findings) throws IOException {
    if ((fix != Fix.RECONNECT && fix != Fix.SET_LINKS) || !names.knowsPlaceOf(inode)) {
      return false;
    }
    return fix == Fix.RECONNECT
        || !mayFix(Fix.RESTORE_NAME, inode, findings)
        || work.allowsAll(findings, Fix.RESTORE_NAME);
  }

  private boolean mayFix(Fix fix, long inode, List<Finding> findings) {
    return !stopped && !round.isSetAside(inode) && !(doubtful && releases(fix, findings));
  }

  /** The findings about one inode are fixed together or not at all. */
  private List<Finding> allowed(Fix fix, long inode, List<Finding> findings) {
    if (!mayFix(fix, inode, findings)) {
      return List.of();
    }
    List<Finding> allowed;
    if (inode == Finding.NONE) {
      allowed = findings.stream().filter(finding -> work.allows(finding, fix)).toList();
    } else {
      allowed = work.allowsAll(findings, fix) ? findings : List.of();
    }
    if (allowed.size() < findings.size()) {
      doubtful |= fix.layer() != Layer.COUNTS && isCorrupt(findings);
      if (inode != Finding.NONE) {
        round.setAside(inode);
      }
    }
    return allowed;
  }

  private static boolean isCorrupt(List<Finding> findings) {
    return findings.stream().anyMatch(finding -> finding.problem().severity() == Severity.CORRUPT);
  }

  /** Whether a fix rests on something's not having been found. */
  private static boolean releases(Fix fix, List<Finding> findings) {
    return fix.layer() == Layer.COUNTS
        && (fix == Fix.RECONNECT || fix == Fix.RESTORE_NAME || !isCorrupt(findings));
  }

  private void make(Fix fix, long inode, List<Finding> findings) throws IOException {
    if (fix.layer() != Layer.FOUNDATION && fix != Fix.RECOUNT_GROUP && isFile(inode)) {
      for (Finding finding : findings) {
        work.files.add(FileChanges.Kind.CHANGED, inode, finding.problem().code());
      }
      String doubt = Doubts.after(round, fix, inode, findings);
      if (doubt != null) {
        work.files.add(FileChanges.Kind.DOUBTFUL, inode, doubt);
      }
    }
    if (fix.layer() != Layer.COUNTS) {
      work.escalation.made(fix, findings);
    }
    switch (fix) {
      case REVEAL_INODES -> groups.reveal(inode);
      case ENABLE_FEATURE -> inodes.enableFeatures(findings);
      case FORGET_INODE_NUMBER -> systemFiles.forget(findings);
      case PLACE_INODE_TABLE -> new InodeTableSearch(round).place(findings);
      case MOVE_OFF_BAD_BLOCK -> new BadBlocks(round, clones).moveMetadata(findings);
      case DISOWN_FILE -> systemFiles.disown(inode);
      case CLEAR_INODE -> inodes.clear(inode);
      case RESTORE_TYPE -> inodes.restoreType(inode, diagnosis.typeOf(inode));
      case RESTORE_LAYOUT -> inodes.restoreLayout(inode);
      case MEND_SYMLINK -> new Symlinks(round).mend(inode);
      case REVIVE -> inodes.revive(inode);
      case MEND_FIELDS -> inodes.mendFields(inode, findings);
      case MEND_BAD_BLOCKS -> new BadBlocks(round, clones).rewrite();
      case REBUILD_MAP -> inodes.rebuildMap(inode);
      case COPY_BLOCKS -> clones.separate(inode);
      case RESTORE_ROOT -> inodes.restoreRoot();
      case SET_SIZE -> inodes.setSize(inode);
      case MEND_ATTRIBUTE_BLOCK -> attributes.mendBlock(inode, findings);
      case MEND_ATTRIBUTES -> attributes.mendLists(inode, findings);
      case DROP_ATTRIBUTES -> attributes.dropAll(inode);
      case MEND_ENCRYPTION -> new PolicyFixes(round).mend(inode, findings);
      case REBUILD_DIRECTORY, REWRITE_DIRECTORY -> new DirectoryFix(round, inode).run();
      case REBUILD_RESIZE_INODE -> systemFiles.rebuildResizeInode();
      case REBUILD_JOURNAL, RENEW_JOURNAL -> new JournalFix(round).run(findings);
      case REBUILD_ORPHAN_FILE -> systemFiles.rebuildOrphanFile();
      case DROP_ORPHAN_FILE -> systemFiles.dropOrphanFile();
      case REBUILD_MMP -> systemFiles.rebuildMmp(findings);
      case MARK_DELETED -> inodes.markDeleted(inode);
      case SET_BLOCK_COUNT -> inodes.setBlockCount(inode, findings.get(0));
      case SET_CHECKSUM -> round.editor.writeInode(inode, round.fs.readInode(inode));
      case RECOUNT_GROUP -> groups.recount(findings);
      case PLACE_BITMAP -> groups.placeBitmaps(findings);
      case SET_USERS -> attributes.setUsers(findings);
      case MAKE_LOST_FOUND -> links.wantLostAndFound();
      case RECONNECT -> links.reconnect(inode, findings);
      case RESTORE_NAME -> names.want(inode);
      case SET_PARENT -> links.setParent(inode, findings.get(0).get(Value.EXPECTED));
      case SET_LINKS -> links.recount(inode);
      case REBUILD_QUOTA -> systemFiles.rebuildQuota(findings);
      default -> throw new IllegalArgumentException(fix + " is not made in a round");
    }
    if (DECISIVE.contains(fix)) {
      round.setAside(inode);
    }
  }

  private boolean isFile(long inode) {
    return inode == Inode.ROOT
        || (inode > 0 && round.system.mayBeNamed(inode) && round.survey.inodesInUse().get(inode));
  }
}
