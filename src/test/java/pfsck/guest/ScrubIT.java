package pfsck.guest;

import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/**
 * Scrubs through real LVM: the cases are in {@code src/test/guest/scrub}. Under emulation they take
 * too long for every run, so {@code scripts/test --all} asks for all of them.
 */
class ScrubIT {
  private static final String USUAL =
      "busy_volume|snapshot_grows|overflow_is|a_vm|until_sigterm|ctrl_c";

  @TestFactory
  Stream<DynamicTest> cases() throws Exception {
    // The cases decide when to scrub and to reap.
    String units = "pfsck-reap.service,pfsck-scrub-all.timer,pfsck-watch.timer,cron.service";
    return Guest.someCases("scrub", USUAL, "--preinstall", "--mask", units, "--seconds", "7200");
  }
}
