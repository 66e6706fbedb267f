package pfsck.cli;

import java.io.Closeable;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.concurrent.TimeUnit;
import java.util.function.DoubleSupplier;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.host.InheritedDescriptor;
import pfsck.base.io.Device;
import pfsck.check.CheckResult;
import pfsck.check.Checker;
import pfsck.repair.plan.Repair;

/** Shows each check of a repair as a bar, or as the lines that e2fsck -C writes for fsck(8). */
final class RepairProgress implements Repair.Checks {
  private static final long INTERVAL_NANOS = TimeUnit.MILLISECONDS.toNanos(200);
  private static final int STEPS = 1000;

  /** Readers of the lines take each of e2fsck's passes to end at this share of the whole. */
  private static final double[] PASS_ENDS = {0, 0.70, 0.90, 0.92, 0.95, 1};

  private final PrintWriter err;
  private final String subject;
  private final boolean forcedBar;
  private final @Nullable InheritedDescriptor lines;
  private volatile boolean silent;
  private int checks;

  /** {@code descriptor} is the value of -C, if it was given. */
  RepairProgress(PrintWriter err, String subject, @Nullable Integer descriptor) throws IOException {
    this.err = err;
    this.subject = subject;
    forcedBar = descriptor != null && descriptor == 0;
    lines = descriptor == null || forcedBar ? null : new InheritedDescriptor(Math.abs(descriptor));
    if (descriptor != null && descriptor < 0) {
      silent = true;
      InheritedDescriptor.whenAskedToReport(() -> silent = false);
    }
  }

  @Override
  @SuppressWarnings("try")
  public CheckResult run(Checker checker, Device device) throws IOException {
    checks++;
    if (lines == null) {
      String label = checks == 1 ? subject : "checking the result";
      try (ProgressBar unused = bar(label, checker::progress)) {
        return checker.survey(device);
      }
    }
    Cancellation ended = new Cancellation();
    Thread reporter =
        new Thread(
            () -> {
              while (!ended.await(INTERVAL_NANOS)) {
                report(checker.progress());
              }
            },
            "pfsck-progress");
    reporter.setDaemon(true);
    report(0);
    reporter.start();
    try {
      return checker.survey(device);
    } finally {
      ended.cancel();
      report(checker.progress());
    }
  }

  @Override
  public Closeable show(String what, DoubleSupplier share) {
    return lines == null ? bar(what, share)::close : () -> {};
  }

  private ProgressBar bar(String label, DoubleSupplier share) {
    return forcedBar
        ? ProgressBar.start(err, label, share, true)
        : ProgressBar.start(err, label, share);
  }

  private synchronized void report(double share) {
    int pass = 1;
    while (pass < PASS_ENDS.length - 1 && share > PASS_ENDS[pass]) {
      pass++;
    }
    double within = (share - PASS_ENDS[pass - 1]) / (PASS_ENDS[pass] - PASS_ENDS[pass - 1]);
    if (lines != null && !silent) {
      lines.write(pass + " " + Math.round(within * STEPS) + " " + STEPS + " " + subject + "\n");
    }
  }
}
