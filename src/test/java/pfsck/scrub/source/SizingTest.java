package pfsck.scrub.source;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static pfsck.base.text.Size.parse;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import pfsck.base.io.DiskKind;
import pfsck.base.lvm.LogicalVolume;
import pfsck.base.lvm.VolumeName;
import pfsck.base.scheduler.Mode;
import pfsck.scrub.volume.Method;
import pfsck.scrub.volume.ScrubSettings;

class SizingTest {
  private static Sizing sizing(String origin, String free, String size, String max)
      throws IOException {
    LogicalVolume volume =
        new LogicalVolume(
            new VolumeName("vg", "lv"),
            "uuid",
            parse(origin),
            List.of("linear"),
            List.of("public"),
            "",
            List.of(),
            parse(free),
            parse("4M"),
            "-wi-ao----",
            "wz--n-");
    return Sizing.of(
        volume,
        new ScrubSettings(
            false,
            Method.SNAPSHOT,
            null,
            Mode.RSCHED,
            0,
            parse(size),
            parse(max),
            Duration.ZERO,
            false,
            false,
            90,
            95,
            ScrubSettings.DEFAULT.spoolDirectory(),
            DiskKind.AUTO));
  }

  @ParameterizedTest
  @CsvSource({
    // origin, free, --snapshot-size, --max-snapshot-size, chosen
    "64M, 1T, 0, 0, 68M",
    "1G, 1T, 0, 0, 256M",
    "100G, 1T, 0, 0, 5G",
    "10T, 1T, 0, 0, 16G",
    "100G, 1G, 0, 0, 512M",
    "100G, 36M, 0, 0, 32M",
    "100G, 1T, 0, 101M, 100M",
    "100G, 1T, 5M, 0, 8M",
    "100G, 1T, 32K, 32K, 4M",
    "64M, 100M, 7E, 0, 68M"
  })
  void choosesTheFirstSize(String origin, String free, String size, String max, String chosen)
      throws IOException {
    assertThat(Sizing.argument(sizing(origin, free, size, max).initial())).isEqualTo(chosen);
  }

  @Test
  void namesTheSpaceNeededAndTheSpaceFree() {
    assertThatIOException()
        .isThrownBy(() -> sizing("100G", "1G", "2G", "0"))
        .withMessageContainingAll("needs 2 GiB", "vg has 1 GiB free", "--snapshot-size 1G");
  }

  @ParameterizedTest
  @CsvSource({
    // used of 100M, coming, free, next
    "49M, 0, 1T, 100M",
    "50M, 0, 1T, 200M",
    "20M, 80M, 1T, 340M",
    "50M, 0, 20M, 120M",
    "50M, 0, 0, 100M",
    "50M, 1G, 1T, 1G"
  })
  void growsAheadOfTheWritesAndWithinTheLimits(String used, String coming, String free, String next)
      throws IOException {
    long grown =
        sizing("100G", "1T", "100M", "1G")
            .next(parse("100M"), parse(used), parse(coming), parse(free));
    assertThat(Sizing.argument(grown)).isEqualTo(next);
  }

  @Test
  void suggestsMoreTheEarlierTheOverflowCame() throws IOException {
    Sizing sizing = sizing("1G", "1T", "0", "0");
    assertThat(sizing.suggestion(parse("100M"), 0.99)).isEqualTo(parse("200M"));
    assertThat(sizing.suggestion(parse("100M"), 0.25)).isEqualTo(parse("600M"));
    assertThat(sizing.suggestion(parse("100M"), 0)).isEqualTo(sizing.full());
  }

  @Test
  void aTrendFollowsTheLastSecondsOnly() {
    long second = Duration.ofSeconds(1).toNanos();
    Duration horizon = Duration.ofSeconds(10);
    Trend trend = new Trend();
    assertThat(trend.expect(0, 500, horizon)).isZero();
    assertThat(trend.expect(2 * second, 700, horizon)).isBetween(999L, 1000L);
    assertThat(trend.expect(6 * second, 700, horizon)).isZero();
    assertThat(trend.expect(7 * second, 100, horizon)).isZero();
  }
}
