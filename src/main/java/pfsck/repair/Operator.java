package pfsck.repair;

import java.time.Duration;
import java.util.List;
import pfsck.repair.plan.Consent;
import pfsck.repair.plan.Plan;
import pfsck.repair.write.RepairWriter.SavedUndo;

/** Whoever a repair works for: decides what is fixed, and hears of each step before the next. */
public interface Operator extends Consent {
  /** The repair is about to wait this long, to see that no other host has the file system. */
  void waitsForOtherHosts(Duration time);

  /** The file system is damaged, or marked so, whatever becomes of the repair. */
  void foundDamage();

  /** The repair goes on as a preview, for this reason. */
  void cannotWrite(String why);

  /** The plan is complete, and nothing has been written. */
  void planned(Plan plan);

  /** Whether to write a plan's fixes although damage would remain. */
  boolean acceptsPartial();

  /** The undo files are on disk, and the first write to the file system comes next. */
  void aboutToWrite(List<SavedUndo> undoFiles);
}
