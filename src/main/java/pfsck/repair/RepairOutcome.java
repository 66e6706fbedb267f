package pfsck.repair;

import pfsck.ext4.format.Superblock;
import pfsck.repair.plan.Plan;

/** How a repair ended, if it did not fail. */
public sealed interface RepairOutcome {
  /** The file system is marked clean and no check was due, so none was made. */
  record Skipped(Superblock superblock) implements RepairOutcome {}

  /** The file system was checked. The plan's overlay has been closed. */
  record Checked(Plan plan, boolean written) implements RepairOutcome {}
}
