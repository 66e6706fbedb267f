package pfsck.check;

import java.io.IOException;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.cancel.CancelledException;
import pfsck.base.io.Caching;
import pfsck.base.io.Device;
import pfsck.base.io.RateLimitedDevice;
import pfsck.check.report.Report;
import pfsck.check.report.Verdict;
import pfsck.check.state.CheckOptions;
import pfsck.ext4.disk.Contents;
import pfsck.ext4.disk.Location;
import pfsck.ext4.disk.Locator;

/**
 * A check of an image or a device that is not mounted for writing.
 *
 * @param journal the external journal, if the user named one; else it is looked for
 * @param maxReadRate in bytes a second, or null for no limit
 */
public record OfflineCheck(
    Location target, @Nullable Location journal, CheckOptions options, @Nullable Long maxReadRate) {

  /**
   * Opens and checks. Whatever goes wrong becomes an inconclusive report.
   *
   * @param runner calls {@link Checker#check}, and may show its progress meanwhile
   */
  public Report run(BiFunction<Checker, Device, Report> runner, Cancellation cancellation) {
    try (Device device = open(target, cancellation)) {
      requireNotMountedForWriting();
      Contents contents = new Contents(target, device, options.superblock() != 0);
      contents.requireExt();
      Location log = journal != null ? journal : Locator.journalOf(target, device);
      Report report;
      try (Device external = log == null ? null : open(log, cancellation)) {
        report = runner.apply(new Checker(options.withJournal(external), cancellation), device);
      }
      if (report.verdict() != Verdict.CLEAN && !cancellation.isCancelled()) {
        contents.requireExtDespiteDamage();
      }
      if (report.reason() != null) {
        String reason = target + ": " + report.reason();
        return new Report(report.findings(), report.counts(), report.stats(), reason);
      }
      // What was read of a file system that has been mounted meanwhile may look like damage.
      if (!report.counts().isEmpty()) {
        requireNotMountedForWriting();
      }
      return report;
    } catch (CancelledException e) {
      return Report.cancelled();
    } catch (IOException e) {
      return Report.notChecked(String.valueOf(e.getMessage()));
    }
  }

  private Device open(Location location, Cancellation cancellation) throws IOException {
    Device device = location.open(Caching.AUTO);
    return maxReadRate == null ? device : new RateLimitedDevice(device, maxReadRate, cancellation);
  }

  private void requireNotMountedForWriting() throws IOException {
    String where = target.writableMount();
    if (where != null) {
      throw new IOException(
          target
              + " is mounted read-write "
              + where
              + ", so it changes while it is read; unmount it, or use pfsck scrub");
    }
  }
}
