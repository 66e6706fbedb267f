package pfsck.check;

import java.io.IOException;
import java.nio.file.Path;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.host.InUse;
import pfsck.base.io.Caching;
import pfsck.base.io.Device;
import pfsck.base.io.FileDevice;
import pfsck.base.io.RateLimitedDevice;
import pfsck.check.report.Report;
import pfsck.check.state.CheckOptions;

/**
 * A check of an image or a device that is not mounted for writing.
 *
 * @param journal the external journal, if the user named one
 * @param maxReadRate in bytes a second, or null for no limit
 */
public record OfflineCheck(
    Path target, @Nullable Path journal, CheckOptions options, @Nullable Long maxReadRate) {

  /**
   * Opens and checks. Whatever goes wrong becomes an inconclusive report.
   *
   * @param runner calls {@link Checker#check}, and may show its progress meanwhile
   */
  public Report run(BiFunction<Checker, Device, Report> runner, Cancellation cancellation) {
    try (Device device = open(target, cancellation);
        Device external = journal == null ? null : open(journal, cancellation)) {
      requireNotMountedForWriting();
      Report report =
          runner.apply(new Checker(options.withJournal(external), cancellation), device);
      if (report.reason() != null) {
        String reason = target + ": " + report.reason();
        return new Report(report.findings(), report.counts(), report.stats(), reason);
      }
      // What was read of a file system that has been mounted meanwhile may look like damage.
      if (!report.counts().isEmpty()) {
        requireNotMountedForWriting();
      }
      return report;
    } catch (IOException e) {
      return Report.notChecked(String.valueOf(e.getMessage()));
    }
  }

  private Device open(Path path, Cancellation cancellation) throws IOException {
    Device device = FileDevice.open(path, Caching.AUTO);
    return maxReadRate == null ? device : new RateLimitedDevice(device, maxReadRate, cancellation);
  }

  private void requireNotMountedForWriting() throws IOException {
    String where = InUse.writableMountOf(target);
    if (where != null) {
      throw new IOException(
          target
              + " is mounted read-write "
              + where
              + ", so it changes while it is read; unmount it, or use pfsck scrub");
    }
  }
}
