package pfsck.scrub.source;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;

/** How fast a quantity has been rising over the last seconds. Not thread-safe. */
final class Trend {
  private static final long WINDOW = Duration.ofSeconds(3).toNanos();

  /** A burst seen for less than this counts as spread over this long. */
  private static final long SHORTEST = Duration.ofSeconds(1).toNanos();

  private record Sample(long nanos, long value) {}

  private final Deque<Sample> samples = new ArrayDeque<>();

  /** Records the value now, and returns how much more is expected within {@code horizon}. */
  long expect(long nanos, long value, Duration horizon) {
    // The newest of the old samples stays, for when looks are far apart.
    Sample oldest = samples.isEmpty() ? new Sample(nanos, value) : samples.removeFirst();
    while (!samples.isEmpty() && nanos - samples.getFirst().nanos() >= WINDOW) {
      oldest = samples.removeFirst();
    }
    samples.addFirst(oldest);
    samples.addLast(new Sample(nanos, value));
    double rate =
        (double) (value - oldest.value()) / (double) Math.max(nanos - oldest.nanos(), SHORTEST);
    return Math.max(0, (long) (rate * (double) horizon.toNanos()));
  }
}
