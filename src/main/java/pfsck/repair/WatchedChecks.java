package pfsck.repair;

import java.io.Closeable;
import java.io.IOException;
import java.util.Objects;
import java.util.function.DoubleSupplier;
import org.jspecify.annotations.Nullable;
import pfsck.base.collect.Bitmap;
import pfsck.base.io.Device;
import pfsck.check.CheckResult;
import pfsck.check.Checker;
import pfsck.check.report.Verdict;
import pfsck.ext4.disk.Contents;
import pfsck.repair.plan.Repair;

/** Runs the checks of one repair, and keeps what the steps after the plan need of them. */
final class WatchedChecks implements Repair.Checks {
  private final Repair.Checks shown;
  private final Contents contents;
  private final Operator operator;
  private final boolean keepsFirst;
  private @Nullable Bitmap usedBefore;
  private @Nullable CheckResult last;

  WatchedChecks(Repair.Checks shown, Contents contents, Operator operator, boolean keepsFirst) {
    this.shown = shown;
    this.contents = contents;
    this.operator = operator;
    this.keepsFirst = keepsFirst;
  }

  @Override
  public CheckResult run(Checker checker, Device device) throws IOException {
    last = null; // It is as large as the one to come.
    CheckResult result = shown.run(checker, device);
    if (result.report().verdict() != Verdict.CLEAN) {
      damageFound();
    }
    if (keepsFirst && usedBefore == null && result.hasCounts()) {
      usedBefore = result.clustersInUse();
    }
    last = result;
    return result;
  }

  @Override
  public Closeable show(String what, DoubleSupplier share) {
    return shown.show(what, share);
  }

  /** Makes sure, before any fix is offered for it, that damage is not another format's doing. */
  void damageFound() throws IOException {
    contents.requireExtDespiteDamage();
    operator.foundDamage();
  }

  CheckResult last() {
    return Objects.requireNonNull(last);
  }

  /** The clusters that the first check found in use, before any of them was freed. */
  Bitmap usedBefore() {
    return Objects.requireNonNull(usedBefore);
  }
}
