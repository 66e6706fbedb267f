package pfsck.cli;

import java.io.Closeable;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.concurrent.TimeUnit;
import java.util.function.DoubleSupplier;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.host.InheritedDescriptor;
import pfsck.base.host.UserSignals;
import pfsck.base.io.Device;
import pfsck.check.CheckResult;
import pfsck.check.Checker;
import pfsck.cli.e2fsck.E2fsckLines;
import pfsck.repair.plan.Repair;

/** Shows each check's progress as {@code -C} asks: as a bar, or as the lines that fsck(8) reads. */
final class CheckWatcher implements Repair.Checks {
  /** Progress is shown until this is closed. */
  interface Showing extends Closeable {
    @Override
    void close();
  }

  private static final long INTERVAL_NANOS = TimeUnit.MILLISECONDS.toNanos(200);

  private final PrintWriter err;
  private final String subject;
  private final boolean forcedBar;
  private final @Nullable InheritedDescriptor lines;
  private final @Nullable PrintWriter e2fsckBar;
  private volatile boolean silent;
  private int checks;
  private double shown;
  private int barWidth;

  /**
   * Prepares to show progress.
   *
   * @param descriptor the value of -C, if it was given
   * @param e2fsckBar where to draw e2fsck's kind of bar, or null for pfsck's own on {@code err}
   */
  CheckWatcher(
      PrintWriter err,
      String subject,
      @Nullable Integer descriptor,
      @Nullable PrintWriter e2fsckBar)
      throws IOException {
    this.err = err;
    this.subject = subject;
    this.e2fsckBar = e2fsckBar;
    forcedBar = descriptor != null && descriptor == 0;
    lines = descriptor == null || forcedBar ? null : new InheritedDescriptor(Math.abs(descriptor));
    silent = descriptor == null || descriptor < 0;
    if (lines != null || e2fsckBar != null) {
      // With SIGUSR1, fsck(8) says that it is our turn to report.
      UserSignals.handle(() -> silent = false, () -> silent = true);
    }
  }

  @Override
  @SuppressWarnings("try")
  public CheckResult run(Checker checker, Device device) throws IOException {
    try (Showing unused = watch(checker)) {
      return checker.survey(device);
    }
  }

  Showing watch(Checker checker) {
    checks++;
    if (lines == null && e2fsckBar == null) {
      return show(checks == 1 ? subject : "checking the result", checker::progress);
    }
    Cancellation ended = new Cancellation();
    Thread reporter =
        new Thread(
            () -> {
              while (!ended.await(INTERVAL_NANOS)) {
                report(checker.progress(), ended);
              }
            },
            "pfsck-progress");
    reporter.setDaemon(true);
    shown = 0;
    report(0, ended);
    reporter.start();
    return () -> finish(checker.progress(), ended);
  }

  @Override
  public Showing show(String what, DoubleSupplier share) {
    if (lines != null || e2fsckBar != null) {
      return () -> {};
    }
    ProgressBar bar =
        forcedBar ? ProgressBar.start(err, what, share, true) : ProgressBar.start(err, what, share);
    return bar::close;
  }

  private synchronized void report(double share, Cancellation ended) {
    if (silent || ended.isCancelled()) {
      return;
    }
    if (lines != null) {
      lines.write(E2fsckLines.progress(subject, shown, share));
    } else if (e2fsckBar != null) {
      String bar = E2fsckLines.bar(subject, share);
      barWidth = bar.length();
      e2fsckBar.append(bar).flush();
    }
    shown = share;
  }

  private synchronized void finish(double share, Cancellation ended) {
    report(share, ended);
    ended.cancel();
    if (e2fsckBar != null && barWidth > 0) {
      e2fsckBar.append(" ".repeat(barWidth)).append('\r').flush();
      barWidth = 0;
    }
  }
}
