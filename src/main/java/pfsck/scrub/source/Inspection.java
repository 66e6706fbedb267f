package pfsck.scrub.source;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BooleanSupplier;
import java.util.function.DoubleSupplier;
import pfsck.base.cancel.Cancellation;
import pfsck.base.io.Caching;
import pfsck.base.io.Device;
import pfsck.base.io.FileDevice;
import pfsck.base.io.RateLimitedDevice;
import pfsck.base.scheduler.Schedule;
import pfsck.check.Checker;
import pfsck.check.report.Report;
import pfsck.check.state.CheckOptions;
import pfsck.scrub.volume.ScrubSettings;

/** Reads and checks a view as the scrub's settings say, for a {@link ViewSource}. Thread-safe. */
public final class Inspection {
  /**
   * One check of a scrub, during which {@link #progress} goes from one share to another.
   *
   * @param pointless whether the view has changed under the check, so that only its reads matter
   */
  public record Stage(double from, double to, BooleanSupplier pointless) {
    public static final Stage ONLY = new Stage(0, 1, () -> false);
  }

  private final ScrubSettings settings;
  private final Schedule schedule;
  private final Cancellation stop = new Cancellation();
  private final List<Cancellation> branches = new CopyOnWriteArrayList<>();
  private volatile DoubleSupplier progress = () -> 0;

  public Inspection(ScrubSettings settings, Schedule schedule) {
    this.settings = settings;
    this.schedule = schedule;
  }

  /** A way to end some of the work early. {@link #stop} uses it too. */
  public Cancellation branch() {
    Cancellation branch = new Cancellation();
    branches.add(branch);
    if (stop.isCancelled()) {
      branch.cancel();
    }
    return branch;
  }

  Device open(Path path) throws IOException {
    return open(path, stop);
  }

  /** Opens a device for reads that pass the page cache by, and keep to the rate limit. */
  public Device open(Path path, Cancellation until) throws IOException {
    Device direct = FileDevice.open(path, Caching.DIRECT);
    long rate = settings.maxReadRate();
    return rate == 0 ? direct : new RateLimitedDevice(direct, rate, until);
  }

  Report check(Device view) {
    return check(view, stop, Stage.ONLY);
  }

  public Report check(Device view, Cancellation until, Stage stage) {
    Checker checker =
        new Checker(
            CheckOptions.of(schedule)
                .onSnapshot()
                .withMedia(settings.media())
                .withDisk(settings.disk()),
            until);
    double start = stage.from() == 0 ? 0 : Math.max(stage.from(), progress());
    progress = () -> start + (stage.to() - start) * checker.progress();
    return checker.stoppingEarlyIf(stage.pointless()).check(view);
  }

  /** The share of the work that is done, from 0 to 1. */
  public double progress() {
    return progress.getAsDouble();
  }

  /** Ends the check, with its workers at normal priority so that they notice soon. */
  public void stop() {
    schedule.machine().hurryWorkers();
    stop.cancel();
    branches.forEach(Cancellation::cancel);
  }
}
