package pfsck.differential;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A slice of {@code scripts/differential --repair}. */
class RepairTrialsTest {
  private static final int CASES = 300;

  /** A damaged orphan file, and a group marked as unused, each beside a truncation under way. */
  @ParameterizedTest
  @ValueSource(longs = {5000738, 5000457})
  void finishesATruncationDespiteDamageElsewhere(long seed) {
    RepairCase tried = new RepairCase(seed, false);
    assertThat(tried.run(image -> {})).as(tried::story).isEqualTo(RepairCase.Result.REPAIRED);
  }

  @Test
  void repairsWhateverE2fsckDoes() {
    ByteArrayOutputStream log = new ByteArrayOutputStream();
    RepairTrials trials = new RepairTrials(new PrintStream(log, true, UTF_8));
    int[] repaired = {0};
    for (long seed = 0; seed < CASES; seed++) {
      trials.run(seed, new RepairCase(seed, false), false, image -> repaired[0]++);
    }
    assertThat(trials.failures()).withFailMessage("%s", log.toString(UTF_8)).isEmpty();
    assertThat(repaired[0]).isGreaterThan(CASES / 2);
  }
}
