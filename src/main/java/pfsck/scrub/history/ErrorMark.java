package pfsck.scrub.history;

import java.io.IOException;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import pfsck.base.host.KernelErrors;
import pfsck.base.text.Json;

/**
 * How far the kernel's record of errors had got at some moment. Comparing two marks tells whether
 * an error came in between, even within one second or across a change of the clock.
 *
 * @param last the time of the last error, or the epoch if there was none
 */
public record ErrorMark(long count, Instant last) {
  public static final ErrorMark NONE = of(KernelErrors.NONE);

  public static ErrorMark of(KernelErrors errors) {
    return new ErrorMark(errors.count(), errors.lastTime());
  }

  /** Null if the object holds none. */
  public static @Nullable ErrorMark from(Json json) throws IOException {
    if (!json.has("kernel_errors")) {
      return null;
    }
    long count = json.number("kernel_errors");
    return count == 0 ? NONE : new ErrorMark(count, json.time("last_kernel_error_time"));
  }

  public Json toJson() {
    return new Json()
        .put("kernel_errors", count)
        .put("last_kernel_error_time", count == 0 ? null : last);
  }

  /** How many of these errors came after the mark. */
  public long since(KernelErrors now) {
    if (equals(of(now))) {
      return 0;
    }
    KernelErrors.Entry first = now.first();
    boolean clearedSince = now.count() <= count || (first != null && first.time().isAfter(last));
    return clearedSince ? now.count() : now.count() - count;
  }
}
