package pfsck.check.totals;

import static pfsck.ext4.problem.DirectoryProblem.LOST_FOUND_MISSING;
import static pfsck.ext4.problem.MapProblem.EXTENT_TREES_LOOSE;
import static pfsck.ext4.problem.MediaProblem.METADATA_UNREADABLE;
import static pfsck.ext4.problem.SuperblockProblem.FREE_BLOCKS_SUMMARY_STALE;
import static pfsck.ext4.problem.SuperblockProblem.FREE_INODES_SUMMARY_STALE;
import static pfsck.ext4.problem.SuperblockProblem.SYSTEM_INODE_NUMBER_STRAY;

import java.io.IOException;
import java.util.List;
import pfsck.check.state.SharedState;
import pfsck.check.state.WorkerState;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Superblock.Field;
import pfsck.ext4.problem.CannotCheckException;
import pfsck.ext4.problem.Findings;
import pfsck.ext4.problem.Problem;
import pfsck.ext4.quota.QuotaCheck;
import pfsck.ext4.quota.QuotaUsage;

/**
 * The end of pass 5: adds up the workers' counters, and checks the superblock and quotas by them.
 */
public final class Totals {
  private final SharedState shared;
  private final Layout layout;

  // The kernel charges for a symlink with inline data, and e2fsck does not. A quota file may have
  // been written by either, so either count is accepted.
  private final QuotaUsage asKernel;
  private final QuotaUsage asE2fsck;

  private long clustersUsed;
  private long inodesUsed;
  private long looseTrees;
  private long nonContiguous;

  public Totals(SharedState shared, List<WorkerState> workers) {
    this.shared = shared;
    this.layout = shared.layout();
    asKernel = new QuotaUsage(layout);
    asE2fsck = new QuotaUsage(layout);
    for (WorkerState worker : workers) {
      clustersUsed += worker.deferred().clustersUsed();
      inodesUsed += worker.deferred().inodesUsed();
      looseTrees += worker.deferred().looseTrees();
      nonContiguous += worker.deferred().nonContiguous();
      asE2fsck.addAll(worker.deferred().quota());
      asKernel.addAll(worker.deferred().quota());
      asKernel.addAll(worker.deferred().inlineLinkQuota());
    }
  }

  public long inodesUsed() {
    return inodesUsed;
  }

  public long nonContiguous() {
    return nonContiguous;
  }

  public long blocksUsed() {
    return Math.max(0, layout.blocks() - freeBlocks());
  }

  private long freeBlocks() {
    return (layout.clusters() - clustersUsed) << layout.clusterShift();
  }

  /** The usage that both checkers accept. */
  public QuotaUsage quota() {
    return asE2fsck;
  }

  public void check(Findings findings) throws CannotCheckException {
    if (looseTrees > 0) {
      findings.add(EXTENT_TREES_LOOSE, looseTrees);
    }
    checkUnusedInodeFields(findings);
    if (!shared.sawEverything()) {
      return;
    }
    // A backup's counts are those of the day it was made.
    if (layout.superblock().get(Field.GROUP_NUMBER) == 0) {
      checkSummary(Field.FREE_BLOCKS, FREE_BLOCKS_SUMMARY_STALE, freeBlocks(), findings);
      checkSummary(
          Field.FREE_INODES, FREE_INODES_SUMMARY_STALE, layout.inodes() - inodesUsed, findings);
    }
    if (!shared.states().isDirectory(shared.lostAndFound())) {
      findings.add(LOST_FOUND_MISSING);
    }
    Findings ofQuota = checkQuota(asKernel);
    if (ofQuota.damage() > 0) {
      Findings otherwise = checkQuota(asE2fsck);
      ofQuota = otherwise.damage() < ofQuota.damage() ? otherwise : ofQuota;
    }
    findings.addAll(ofQuota);
  }

  /** A field whose feature is off names no inode that a tool would take for its own. */
  private void checkUnusedInodeFields(Findings findings) {
    for (Field field :
        List.of(
            Field.USER_QUOTA_INODE,
            Field.GROUP_QUOTA_INODE,
            Field.PROJECT_QUOTA_INODE,
            Field.ORPHAN_FILE_INODE)) {
      long inode = layout.superblock().get(field);
      Feature feature = field == Field.ORPHAN_FILE_INODE ? Feature.ORPHAN_FILE : Feature.QUOTA;
      if (!layout.has(feature) && !isHarmless(field, inode)) {
        findings.add(SYSTEM_INODE_NUMBER_STRAY, field.offset(), inode);
      }
    }
  }

  private boolean isHarmless(Field field, long inode) {
    if (inode == 0 || inode == Inode.USER_QUOTA || inode == Inode.GROUP_QUOTA) {
      return true;
    }
    if (inode > layout.inodes()) {
      // At a quota field that is out of range, the check at boot stops.
      return field == Field.ORPHAN_FILE_INODE;
    }
    if (field == Field.ORPHAN_FILE_INODE && inode < layout.firstInode()) {
      // Nothing takes a reserved inode for the orphan file, unless it is one with blocks to lose.
      return inode != Inode.ROOT && (inode != Inode.RESIZE || !layout.has(Feature.RESIZE_INODE));
    }
    // e2fsck counts the project's inode as in use even if it is free, unless it skips it as unused.
    return !shared.inodes().get(inode)
        && (field != Field.PROJECT_QUOTA_INODE || shared.fs().isNeverUsed(inode));
  }

  private void checkSummary(Field field, Problem problem, long counted, Findings findings) {
    if (layout.superblock().get(field) != counted) {
      findings.add(problem, layout.superblock().get(field), counted);
    }
  }

  private Findings checkQuota(QuotaUsage usage) throws CannotCheckException {
    Findings findings = new Findings(shared.options().findingsPerCode());
    try {
      QuotaCheck.run(shared.fs(), usage, findings);
    } catch (CannotCheckException e) {
      throw e;
    } catch (IOException e) {
      findings.add(METADATA_UNREADABLE);
    }
    return findings;
  }
}
