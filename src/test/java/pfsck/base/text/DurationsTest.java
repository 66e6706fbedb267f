package pfsck.base.text;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DurationsTest {
  @ParameterizedTest
  @CsvSource({
    "90,1m30s",
    "90s,1m30s",
    "10min,10m",
    "1.5H,1h30m",
    "1h 30m,1h30m",
    "2w,14d",
    "0,0s",
    "0.2s,1s"
  })
  void readsAndWrites(String typed, String shown) {
    assertThat(Durations.format(Durations.parse(typed))).isEqualTo(shown);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "h", "-1s", "1h30", "5x", "1e3", "99999999999999999999d"})
  void refuses(String typed) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Durations.parse(typed))
        .withMessageContaining("'" + typed + "'");
  }
}
