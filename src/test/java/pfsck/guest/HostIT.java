package pfsck.guest;

import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** The package on a real host: systemd, cron, udev, mail, upgrade and purge. */
class HostIT {
  /**
   * The main line of a host's life. {@code -Dguest.cases=.} adds the rest, and doubles the time.
   */
  private static final String USUAL =
      "case_(the_units|status|the_timer|damage|cron|an_upgrade|removal)";

  @TestFactory
  Stream<DynamicTest> cases() throws Exception {
    return Guest.someCases("host", USUAL, "--preinstall", "--cpus", "1");
  }
}
