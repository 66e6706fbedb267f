package pfsck.repair;

import java.util.List;
import org.jspecify.annotations.Nullable;
import pfsck.check.CheckResult;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.problem.Finding;
import pfsck.repair.plan.Compaction;
import pfsck.repair.plan.Plan;

/** How a repair ended, if it did not fail. */
public sealed interface RepairOutcome {
  /** Whether the mounted root was changed in more than the superblock's record of checks. */
  default boolean needsReboot() {
    return false;
  }

  /** The file system is marked clean and no check was due, so none was made. */
  record Skipped(Superblock superblock) implements RepairOutcome {}

  /**
   * Only what a mount would do was done, and no check was made.
   *
   * @param after the superblock as recovered, or null if recovery met damage and was not written
   * @param pending whether there was anything to write
   */
  record Recovered(
      List<Finding> findings,
      @Nullable Superblock after,
      boolean pending,
      boolean written,
      boolean needsReboot)
      implements RepairOutcome {}

  /**
   * The file system was checked. The plan's overlay has been closed.
   *
   * @param last the check of the result
   * @param wasUnclean whether it had not been unmounted cleanly
   * @param compacted what -D did or would do, if it got that far
   */
  record Checked(
      Plan plan,
      boolean written,
      CheckResult last,
      boolean wasUnclean,
      boolean needsReboot,
      Compaction.@Nullable Summary compacted,
      @Nullable Discard discarded)
      implements RepairOutcome {}
}
