package pfsck.base.text;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SizeTest {
  @ParameterizedTest
  @CsvSource({
    "32K,32768",
    "8m,8388608",
    "1GiB,1073741824",
    "1gb,1073741824",
    "1.5k,1536",
    "512b,512",
    "3s,1536",
    "2,2097152",
    "7E,8070450532247928832"
  })
  void readsSizesAsLvmDoes(String text, long bytes) {
    assertThat(Size.parse(text)).isEqualTo(bytes);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "K", "-1M", "1X", "1KK", "1.2.3M", "1e3", "1 M", "8E", "."})
  void refusesTheRestAndQuotesIt(String text) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Size.parse(text))
        .withMessageContaining("'" + text + "'");
  }

  @ParameterizedTest
  @CsvSource({"0,0 B", "1023,1023 B", "32768,32 KiB", "1048575,1 MiB", "1610612736,1.5 GiB"})
  void writesSizesForPeople(long bytes, String text) {
    assertThat(Size.format(bytes)).isEqualTo(text);
  }
}
