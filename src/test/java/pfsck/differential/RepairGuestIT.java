package pfsck.differential;

import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import pfsck.guest.Guest;

/** Repair beside real LVM and the real kernel. */
class RepairGuestIT {
  @TestFactory
  Stream<DynamicTest> cases() throws Exception {
    return Guest.someCases("repair", "by_its_advice", "--preinstall");
  }
}
