package pfsck.scrub.source;

import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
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
  private final ScrubSettings settings;
  private final Schedule schedule;
  private final Cancellation stop = new Cancellation();
  private volatile @Nullable Checker checker;

  public Inspection(ScrubSettings settings, Schedule schedule) {
    this.settings = settings;
    this.schedule = schedule;
  }

  /** Opens a device for reads that pass the page cache by, and keep to the rate limit. */
  Device open(Path path) throws IOException {
    Device direct = FileDevice.open(path, Caching.DIRECT);
    long rate = settings.maxReadRate();
    return rate == 0 ? direct : new RateLimitedDevice(direct, rate, stop);
  }

  Report check(Device view) {
    Checker next =
        new Checker(CheckOptions.of(schedule).onSnapshot().withMedia(settings.media()), stop);
    checker = next;
    return next.check(view);
  }

  /** The share of the work that is done, from 0 to 1. */
  public double progress() {
    Checker current = checker;
    return current == null ? 0 : current.progress();
  }

  /** Ends the check, with its workers at normal priority so that they notice soon. */
  public void stop() {
    schedule.machine().hurryWorkers();
    stop.cancel();
  }
}
