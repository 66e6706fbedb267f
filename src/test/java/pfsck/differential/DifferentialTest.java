package pfsck.differential;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import pfsck.differential.Outcome.Agreement;

/** The quick slice of {@code scripts/differential}: enough seeds to reach each field once. */
class DifferentialTest {
  @Test
  void agreesWithE2fsckOnEveryField() {
    Summary summary = new Summary();
    LongStream.range(0, (long) Case.TARGETS.size() * Case.SWEEP_INTERVAL)
        .forEach(seed -> summary.add(Outcome.of(Case.of(seed))));
    assertThat(summary.failures()).withFailMessage("%s", summary.render(4)).isEmpty();
    assertThat(summary.unreachedFields()).isEmpty();
    assertThat(summary.count(Agreement.BOTH_CLEAN)).isPositive();
    assertThat(summary.count(Agreement.BOTH_DAMAGED)).isPositive();
  }
}
