package pfsck.guest;

import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** The package on a real host: systemd, cron, udev, mail, upgrade and purge. */
class HostIT {
  @TestFactory
  Stream<DynamicTest> cases() throws Exception {
    return Guest.cases("host", "--preinstall", "--cpus", "1");
  }
}
