package pfsck.scrub;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.function.DoubleSupplier;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.host.FileErrors;
import pfsck.base.host.Systemd;
import pfsck.scrub.history.ProgressFile;
import pfsck.scrub.run.Outcome;
import pfsck.scrub.run.ScrubListener;
import pfsck.scrub.status.KnownVolume;
import pfsck.scrub.volume.ScrubLog;
import pfsck.scrub.volume.Volume;

/** Shows how far a scrub is to {@code pfsck status} and {@code systemctl status}. */
final class ProgressPublisher implements ScrubListener {
  private static final long EVERY = Duration.ofSeconds(1).toNanos();

  private final Path runDirectory;
  private final ScrubLog log;
  private Cancellation ended = new Cancellation();
  private ProgressFile.@Nullable Writer writer;

  ProgressPublisher(Path runDirectory, ScrubLog log) {
    this.runDirectory = runDirectory;
    this.log = log;
  }

  @Override
  public synchronized void started(Volume volume, DoubleSupplier progress) {
    try {
      writer = new ProgressFile.Writer(runDirectory, KnownVolume.of(volume).identity());
    } catch (IOException e) {
      log.warning("pfsck status will not show this scrub's progress: " + FileErrors.cause(e));
    }
    Cancellation own = new Cancellation();
    ended = own;
    publish(own, volume, 0);
    Thread thread = new Thread(() -> follow(own, volume, progress), "pfsck-publish");
    thread.setDaemon(true);
    thread.start();
  }

  private void follow(Cancellation own, Volume volume, DoubleSupplier progress) {
    int shown = 0;
    while (!own.await(EVERY)) {
      int percent = (int) (100 * progress.getAsDouble());
      if (percent != shown) {
        publish(own, volume, percent);
        shown = percent;
      }
    }
  }

  private synchronized void publish(Cancellation own, Volume volume, int percent) {
    if (own.isCancelled()) {
      return;
    }
    Systemd.showStatus("Scrubbing " + volume.label() + ": " + percent + "%");
    try {
      if (writer != null) {
        writer.update(percent);
      }
    } catch (IOException e) {
      return; // The last figure stays, which harms nobody.
    }
  }

  @Override
  public synchronized void finished(Outcome outcome) {
    ended.cancel();
    if (outcome.kind() == Outcome.Kind.SCRUBBED) {
      Systemd.showStatus(outcome.volume().label() + ": " + outcome.report().verdict().label());
    }
    try {
      if (writer != null) {
        writer.close();
      }
    } catch (IOException e) {
      log.warning("cannot remove the progress file: " + FileErrors.cause(e));
    }
    writer = null;
  }
}
