package pfsck.guest;

import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/** pfsck in e2fsck's place under systemd, LVM and fsck(8). It needs a boot of its own. */
@EnabledIfSystemProperty(named = "guest.cases", matches = ".+")
class CallersIT {
  @TestFactory
  Stream<DynamicTest> cases() throws Exception {
    return Guest.cases("e2fsck", "--preinstall", "--tool", "/usr/sbin/sfdisk");
  }
}
