package pfsck.differential;

import java.io.PrintStream;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import pfsck.differential.RepairCase.Result;
import pfsck.testing.Image;

/** Runs {@link RepairCase}s and tallies them: the repair mode of {@code scripts/differential}. */
final class RepairTrials {
  private final Map<Result, Integer> results = new EnumMap<>(Result.class);
  private final List<Long> failures = new ArrayList<>();
  private final List<Long> worse = new ArrayList<>();
  private final PrintStream out;
  private long ourLosses;
  private long theirLosses;

  RepairTrials(PrintStream out) {
    this.out = out;
  }

  void run(long seed, RepairCase one, boolean verbose, Consumer<Image> sample) {
    Result result = one.run(sample);
    results.merge(result, 1, Integer::sum);
    ourLosses += one.losses()[0];
    theirLosses += one.losses()[1];
    if (one.losses()[0] > one.losses()[1]) {
      worse.add(seed);
    }
    if (result.failed()) {
      failures.add(seed);
    }
    if (result.compareTo(Result.REFUSED_AS_NEWER) > 0 || verbose) {
      out.println(label(result) + ": " + one);
      out.println(one.story().indent(4));
    }
  }

  List<Long> failures() {
    return failures;
  }

  private static String label(Result result) {
    return result.name().toLowerCase(Locale.ROOT).replace('_', ' ');
  }

  void summarise() {
    results.forEach((result, count) -> out.printf("%6d  %s%n", count, label(result)));
    if (ourLosses + theirLosses > 0) {
      out.printf(
          "Files whose data is gone or changed, where both repaired: %d with pfsck, %d with"
              + " e2fsck%n",
          ourLosses, theirLosses);
    }
    if (!worse.isEmpty()) {
      out.println("pfsck kept fewer in: --seeds " + joined(worse));
    }
    if (!failures.isEmpty()) {
      out.println("to try the failures again: --seeds " + joined(failures));
    }
  }

  private static String joined(List<Long> seeds) {
    return seeds.stream().map(Object::toString).collect(Collectors.joining(","));
  }
}
