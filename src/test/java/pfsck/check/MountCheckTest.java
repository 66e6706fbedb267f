package pfsck.check;

import static org.assertj.core.api.Assertions.assertThat;
import static pfsck.testing.Cli.pfsck;

import java.io.IOException;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import pfsck.base.cancel.Cancellation;
import pfsck.base.io.Device;
import pfsck.base.scheduler.Schedule;
import pfsck.check.state.CheckOptions;
import pfsck.differential.Base;
import pfsck.differential.Bases;
import pfsck.testing.Image;

/** A repair without -f skips a file system that is marked clean only if it would mount. */
class MountCheckTest {
  private final Image image = Image.ext4("-O quota,orphan_file").withFile("a").indexed();

  @ParameterizedTest
  @ValueSource(
      strings = {
        "clri <8>",
        "zap_block -f <8> 0",
        "sif <8> extra_isize 5012",
        "sif <8> file_acl 99999999",
        "ssv journal_dev 0x801",
        "feature fast_commit",
        "clri <2>",
        "sif <2> block[0] 0",
        "sif <2> block[5] 1",
        "clri <3>",
        "zap_block -f <4> 0",
        "clri <12>",
        "zap_block -f <12> 3",
        "ssv want_extra_isize 4000",
        "set_bg 1 checksum 0"
      })
  void repairsWhatAMountWouldRefuse(String damage) throws IOException {
    assertThat(passes(image.debugfs(damage))).isFalse();
    pfsck("repair -y --no-undo", image.path()).ends(1);
    assertThat(passes(image)).isTrue();
  }

  @Test
  void skipsWhatOnlyAFullCheckFinds() {
    pfsck("repair -p --no-undo", image.debugfs("sif a links_count 5").path()).ends(0);
    pfsck("check", image.path()).ends(4);
  }

  @ParameterizedTest
  @MethodSource("bases")
  void passesWhatIsHealthy(Base base) throws IOException {
    try (Image healthy = base.image()) {
      assertThat(passes(healthy)).isTrue();
    }
  }

  static Stream<Base> bases() {
    return Bases.all().stream();
  }

  private static boolean passes(Image image) throws IOException {
    try (Device device = image.open()) {
      return MountCheck.passes(device, CheckOptions.of(Schedule.of(1)), new Cancellation());
    }
  }
}
