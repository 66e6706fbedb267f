package pfsck.scrub.live;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.api.Test;

/** The short form of {@code scripts/soak --journal}. */
class SoakIT {
  @Test
  void busyFileSystemsRaiseNoFalseAlarmAndHideNoDamage() throws IOException {
    Soak soak = new Soak(System.out, 3);
    for (int seed = 1; seed <= 7; seed++) {
      soak.run(seed);
    }
    assertThat(soak.failures()).as("%s", soak).isEmpty();
  }
}
