package pfsck.dist;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class UnitsTest {
  private static String from(String marker, String unit) throws IOException {
    String text = Files.readString(Path.of("systemd", unit));
    return text.substring(text.indexOf(marker));
  }

  /**
   * Each unit stands alone, so that an admin can copy it; the guest tests exercise them by turns.
   */
  @Test
  void theUnitsShareTheirSettings() throws IOException {
    assertThat(from("ExecStopPost", "pfsck-scrub@.service"))
        .isEqualTo(from("ExecStopPost", "pfsck-scrub-all.service"));
    assertThat(from("# Sandbox", "pfsck-reap.service"))
        .startsWith(from("# Sandbox", "pfsck-scrub-all.service"));
  }

  @ParameterizedTest
  @CsvSource({
    "'', false",
    "AC/type=Mains AC/online=1 B/type=Battery B/status=Discharging, false",
    "USB/type=USB USB/online=0, false",
    "M/type=Battery M/scope=Device M/status=Discharging, false",
    "AC/type=Mains AC/online=0 B/type=Battery B/status=Discharging, true",
    "U/type=UPS U/status=Discharging, true"
  })
  void aScheduledScrubWaitsOnlyOnBattery(String attributes, boolean waits, @TempDir Path supplies)
      throws IOException, InterruptedException {
    for (String attribute :
        attributes.isEmpty() ? List.<String>of() : List.of(attributes.split(" "))) {
      String[] sides = attribute.split("=", -1);
      Files.createDirectories(supplies.resolve(sides[0]).getParent());
      Files.writeString(supplies.resolve(sides[0]), sides[1] + "\n");
    }
    Process process =
        new ProcessBuilder("src/main/dist/lib/await-mains", supplies.toString()).start();
    String line = process.inputReader(StandardCharsets.UTF_8).readLine();
    assertThat(line != null && line.contains("put off")).isEqualTo(waits);
    if (waits) {
      assertThat(process.isAlive()).isTrue();
      process.toHandle().destroy();
    }
    assertThat(process.waitFor()).isZero();
  }
}
