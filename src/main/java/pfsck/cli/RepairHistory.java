package pfsck.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.host.BlockDevice;
import pfsck.base.host.FileErrors;
import pfsck.ext4.disk.Location;
import pfsck.repair.RepairOutcome;
import pfsck.scrub.RepairRecorder;
import pfsck.scrub.history.History;

/**
 * Carries what a repair or an undo did to a device into its history. It is here because scrub and
 * repair never use each other. An image has no history, and no failure here changes an exit status.
 */
final class RepairHistory {
  /** A boot must not hang on a state directory that does. */
  private static final Duration PATIENCE = Duration.ofSeconds(20);

  static final String STATE_HELP =
      "For a device, add the record to the history in DIR instead of /var/lib/pfsck.";

  private interface Step {
    void take(RepairRecorder recorder) throws IOException;
  }

  private final Instant started = Instant.now();
  private final Location target;
  private final @Nullable Path stateDirectory;
  private final PrintWriter err;
  private volatile @Nullable String stamp;

  /** Make it before the work begins. A null {@code stateDirectory} is the host's. */
  RepairHistory(Location target, @Nullable Path stateDirectory, PrintWriter err) {
    this.target = target;
    this.stateDirectory = stateDirectory;
    this.err = err;
  }

  /** Records a repair that wrote its result, which one that proves the device clean always does. */
  void repaired(RepairOutcome outcome) {
    if (outcome instanceof RepairOutcome.Checked checked && checked.written() && isDevice()) {
      run(it -> it.repaired(started, checked.plan().after(), checked.plan().fixed()));
    }
  }

  void aboutToUndo() {
    if (isDevice()) {
      run(it -> stamp = it.stamp());
    }
  }

  void undone() {
    if (isDevice()) {
      run(it -> it.undone(started, stamp));
    }
  }

  private boolean isDevice() {
    return target.isWhole() && Files.exists(target.path()) && !Files.isRegularFile(target.path());
  }

  private void run(Step step) {
    Cancellation done = new Cancellation();
    Thread thread = new Thread(() -> take(step, done), "pfsck-history");
    thread.setDaemon(true);
    thread.start();
    if (!done.await(PATIENCE.toNanos())) {
      warn("it took too long");
    }
  }

  private void take(Step step, Cancellation done) {
    try {
      Optional<BlockDevice> device = BlockDevice.numberAt(target.path()).flatMap(BlockDevice::of);
      if (device.isPresent()) {
        Path state = stateDirectory == null ? StateOptions.STATE_DIRECTORY : stateDirectory;
        History history =
            stateDirectory == null ? StateOptions.hostHistory() : new History(state, null);
        step.take(
            new RepairRecorder(device.get(), state, history, line -> Failures.say(err, line)));
      }
    } catch (IOException e) {
      warn(FileErrors.cause(e));
    } catch (RuntimeException e) {
      warn("internal error, please report it: " + e);
    } finally {
      done.cancel();
    }
  }

  private void warn(String why) {
    Failures.say(
        err, "cannot add this to the history (" + why + "), so pfsck status will not know of it");
  }
}
