package pfsck.testing;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.function.UnaryOperator;
import org.assertj.core.api.AssertProvider;
import org.assertj.core.api.Assertions;
import pfsck.base.cancel.Cancellation;
import pfsck.base.io.Device;
import pfsck.base.scheduler.Schedule;
import pfsck.check.Checker;
import pfsck.check.report.Report;
import pfsck.check.state.CheckOptions;

/** An image and our report on it. AssertJ's own {@code assertThat} accepts one. */
public record Checked(Image image, Report report) implements AssertProvider<CheckedAssert> {

  /** Checks at 1, 2 and 8 threads, and fails unless the reports are the same. */
  public static Checked check(Image image) {
    return check(image, UnaryOperator.identity());
  }

  public static Checked check(Image image, UnaryOperator<CheckOptions> options) {
    return check(image, options, UnaryOperator.identity());
  }

  /** Checks through a device that {@code faults} puts in front of the image. */
  public static Checked check(
      Image image, UnaryOperator<CheckOptions> options, UnaryOperator<Device> faults) {
    Report first = run(image, options.apply(CheckOptions.of(Schedule.of(1))), faults);
    for (int threads : new int[] {2, 8}) {
      Report other = run(image, options.apply(CheckOptions.of(Schedule.of(threads))), faults);
      String where = "at " + threads + " threads against 1";
      Assertions.assertThat(other.reason()).as(where).isEqualTo(first.reason());
      Assertions.assertThat(other.findings()).as(where).isEqualTo(first.findings());
      Assertions.assertThat(other.counts()).as(where).isEqualTo(first.counts());
    }
    return new Checked(image, first);
  }

  /** Checks only once, for tests that check thousands of images. */
  public static Checked checkOnce(Image image, int threads) {
    CheckOptions options = CheckOptions.of(Schedule.of(threads));
    return new Checked(image, run(image, options, UnaryOperator.identity()));
  }

  private static Report run(Image image, CheckOptions options, UnaryOperator<Device> faults) {
    try (Device device = image.open()) {
      return new Checker(options, new Cancellation()).check(faults.apply(device));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Whether the checker gave up because of a fault of its own. */
  public boolean isInternalError() {
    return report.reason() != null && report.reason().startsWith("internal error");
  }

  @Override
  public CheckedAssert assertThat() {
    return new CheckedAssert(this);
  }

  @Override
  public String toString() {
    StringBuilder out = new StringBuilder("pfsck says " + report.verdict().label());
    out.append(report.reason() == null ? "" : ": " + report.reason());
    report.findings().stream()
        .limit(40)
        .forEach(each -> out.append("\n  " + each.problem().code() + ": " + each.message()));
    return out.toString();
  }
}
