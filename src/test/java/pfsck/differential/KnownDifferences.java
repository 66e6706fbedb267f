package pfsck.differential;

import static pfsck.differential.Difference.Ground.HARMLESS;
import static pfsck.differential.Difference.Ground.KERNEL_REFUSES;
import static pfsck.differential.Difference.Ground.UNKNOWN_FEATURE;
import static pfsck.ext4.problem.InodeProblem.OPEN_DELETED_FILE_ASSUMED;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_NOT_READ;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_PENDING;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_PENDING_UNFLAGGED;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_RECORDS_ERROR;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_UNUSED;
import static pfsck.ext4.problem.OrphanProblem.ORPHANS_PENDING;
import static pfsck.ext4.problem.OrphanProblem.ORPHAN_LISTED_TWICE;
import static pfsck.ext4.problem.SuperblockProblem.FEATURES_UNUSUAL;

import java.util.List;
import java.util.stream.Stream;
import pfsck.differential.Outcome.Agreement;

/**
 * Where our verdict differs from e2fsck's on purpose. Each entry names the findings that it
 * excuses, so that it hides no other. docs/differences.md is made from this list.
 */
final class KnownDifferences {
  static final List<Difference> ALL =
      Stream.of(RefusedByKernel.ALL, OverlookedByE2fsck.ALL, inRecovery(), harmless(), unknown())
          .flatMap(List::stream)
          .toList();

  private KnownDifferences() {}

  /** The entries that explain a disagreement; none unless they excuse all damage that we found. */
  static List<Difference> explain(Outcome outcome) {
    List<Difference> applying = ALL.stream().filter(each -> each.appliesTo(outcome)).toList();
    boolean excused =
        outcome.agreement() != Agreement.FALSE_ALARM
            || outcome.damage().stream()
                .allMatch(problem -> applying.stream().anyMatch(each -> each.excuses(problem)));
    return excused ? applying : List.of();
  }

  /** Whether a disagreement is explained, and would not be without "the kernel refuses it". */
  static boolean restsOnKernel(Outcome outcome) {
    List<Difference> applying = explain(outcome);
    return !applying.isEmpty()
        && !outcome.damage().stream()
            .allMatch(
                problem ->
                    applying.stream()
                        .anyMatch(each -> each.ground != KERNEL_REFUSES && each.excuses(problem)));
  }

  private static List<Difference> inRecovery() {
    return List.of(
        new Difference(
                HARMLESS,
                "The journal or the orphans wait to be recovered",
                "`e2fsck -fn` skips the recovery and reports its consequences. pfsck recovers in"
                    + " memory, so the comparison lets e2fsck recover a copy first.",
                JOURNAL_PENDING,
                ORPHANS_PENDING)
            .beyondOneField(),
        new Difference(
                HARMLESS,
                "The orphan file names an inode twice, or the orphan list loops",
                "e2fsck frees the inode twice, which spoils the counts. pfsck releases it once.",
                ORPHAN_LISTED_TWICE)
            .in("orphan_slot.inode", "inode.dtime", "superblock.last_orphan"),
        new Difference(
                HARMLESS,
                "The journal records an error",
                "`e2fsck -fn` fails as it tries to copy the record to the superblock.",
                JOURNAL_RECORDS_ERROR)
            .e2fsckSaying("Bad file descriptor"),
        new Difference(
                HARMLESS,
                "Orphans wait on a file system that is marked as having errors",
                "e2fsck drops the list and then finds them lost. pfsck releases them.",
                ORPHANS_PENDING)
            .in("journal_superblock.errno", "superblock.state")
            .e2fsckSaying("has zero dtime"),
        new Difference(
                HARMLESS,
                "An orphan that waits to be truncated has an attribute block",
                "e2fsck takes the block from the file, and then finds its block count wrong.",
                ORPHANS_PENDING)
            .in("orphan_slot.inode", "superblock.last_orphan", "inode.dtime")
            .when(outcome -> outcome.e2fsckSays("Truncating orphaned inode"))
            .e2fsckSaying("i_blocks is"),
        new Difference(
                HARMLESS,
                "The last mount time is in the future, and the orphan file is in use",
                "e2fsck accepts such a time, except after it has released orphans.",
                ORPHANS_PENDING)
            .in("superblock.mtime")
            .e2fsckSaying("is in the future"),
        new Difference(
                HARMLESS,
                "The journal has a log, and the superblock says that it is empty",
                "`e2fsck -fn` accepts this too, but `e2fsck -p` stops at it.",
                JOURNAL_PENDING_UNFLAGGED)
            .e2fsckSaying("RUN fsck MANUALLY"),
        new Difference(
                HARMLESS,
                "The journal waits on a file system of the Hurd whose entries have types",
                "`e2fsck -fn` accepts such types too, but `e2fsck -p` stops at them. Linux mounts"
                    + " it.",
                JOURNAL_PENDING)
            .e2fsckSaying("The Hurd does not support the filetype feature"),
        new Difference(
                HARMLESS,
                "The file system is marked for testing, and the journal or orphans wait",
                "`e2fsck -fn` exits 0 too, but the `e2fsck -p` that recovers them also removes the"
                    + " mark.",
                JOURNAL_PENDING,
                ORPHANS_PENDING)
            .in("superblock.flags")
            .e2fsckSaying("The test_fs flag is set"),
        new Difference(
                HARMLESS,
                "An inode in the orphan file has a small deletion time",
                "e2fsck follows it as a link of the orphan list. The kernel does not.",
                ORPHANS_PENDING)
            .in("inode.dtime")
            .when(outcome -> outcome.tried().base().name().equals("orphans-filed"))
            .e2fsckSaying("in orphaned inode list"),
        new Difference(
                HARMLESS,
                "The journal's size is not a whole number of blocks",
                "e2fsck restores its inode from the backup, with a wrong block count. The kernel"
                    + " replays the journal as it is.",
                JOURNAL_PENDING)
            .in("reserved_inode.size_lo")
            .e2fsckSaying("Inode 8, i_blocks is 0"),
        new Difference(
                HARMLESS,
                "A feature is redundant or a journal is unused, and the journal or orphans wait",
                "`e2fsck -fn` exits 0 too, but the `e2fsck -p` that recovers them also corrects"
                    + " this.",
                FEATURES_UNUSUAL,
                JOURNAL_UNUSED)
            .in(
                "superblock.feature_compat",
                "superblock.feature_ro_compat",
                "superblock.feature_incompat")
            .e2fsckSaying("FIXED", "CLEARED"));
  }

  private static List<Difference> harmless() {
    return List.of(
        new Difference(
                HARMLESS,
                "The multi-mount protection block shows the file system in use",
                "e2fsck refuses to run. pfsck checks it, since every snapshot looks like this.")
            .in("mmp.seq")
            .e2fsckSaying("MMP"),
        new Difference(
                HARMLESS,
                "The external journal is empty, and cannot be found",
                "e2fsck stops if it cannot find the journal. pfsck needs it only for a replay.",
                JOURNAL_NOT_READ)
            .beyondOneField(),
        new Difference(
                HARMLESS,
                "A snapshot of a file system with no journal has an open, deleted file",
                "e2fsck cannot know that the file system was mounted. Only a scrub makes this"
                    + " allowance.",
                OPEN_DELETED_FILE_ASSUMED)
            .beyondOneField(),
        new Difference(
                HARMLESS,
                "Quota counts a symlink with inline data",
                "The kernel charges for such a link and e2fsck does not. pfsck accepts either.")
            .beyondOneField());
  }

  private static List<Difference> unknown() {
    return List.of(
        new Difference(
                UNKNOWN_FEATURE,
                "The file system has a feature or revision that pfsck does not know",
                "It may be newer than pfsck, which therefore cannot call anything in it damage.")
            .in(
                "superblock.feature_compat",
                "superblock.feature_incompat",
                "superblock.feature_ro_compat",
                "superblock.rev_level",
                "superblock.encoding")
            .when(outcome -> outcome.ours().report().reason().startsWith("unsupported feature")),
        new Difference(
                UNKNOWN_FEATURE,
                "The journal has a feature that pfsck does not know",
                "e2fsck offers to clear such a journal, which would lose its log.")
            .in("journal_superblock.feature_incompat", "journal_superblock.feature_ro_compat")
            .e2fsckSaying("unknown"));
  }
}
