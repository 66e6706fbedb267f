package pfsck.repair.plan;

import java.io.IOException;
import java.util.List;
import java.util.function.LongFunction;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;
import pfsck.base.io.Overlay;
import pfsck.check.report.Report;
import pfsck.check.report.Verdict;
import pfsck.repair.fate.FileChanges;
import pfsck.repair.fate.MassLoss;
import pfsck.repair.write.Commit;
import pfsck.repair.write.Mmp;

/**
 * A repair that has been made in an overlay and checked there. Nothing has been written.
 *
 * @param after the check of the file system as it would be
 * @param writable false if a fix that all others rest on was refused, or could not be made
 * @param fixed how many findings of damage have a fix in the plan
 * @param checks how many full checks it took
 * @param loss why the plan is not writable, if that is because it would drop most of the files
 */
public record Plan(
    Overlay changes,
    Report after,
    boolean writable,
    long fixed,
    int checks,
    List<FileChanges.Change> files,
    int blockSize,
    LongFunction<Commit.Stage> order,
    @Nullable MassLoss loss) {

  /** Whether the result has been proved clean. */
  public boolean isClean() {
    return writable && after.verdict() == Verdict.CLEAN;
  }

  /**
   * This plan after further changes to its overlay, which allocated the blocks of {@code fresh}.
   */
  public Plan continued(Report proof, LongPredicate fresh) {
    LongFunction<Commit.Stage> wider =
        block -> fresh.test(block) ? Commit.Stage.NEW : order.apply(block);
    return new Plan(changes, proof, writable, fixed, checks + 1, files, blockSize, wider, loss);
  }

  /** The writes that carry it out. */
  public Commit commit(@Nullable Mmp mmp) throws IOException {
    if (mmp != null) {
      mmp.leaveFree(changes);
    }
    return new Commit(changes, blockSize, order, mmp);
  }
}
