package pfsck.check;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.api.Test;
import pfsck.cancel.Cancellation;
import pfsck.device.Device;
import pfsck.differential.Case;
import pfsck.differential.Damage;
import pfsck.scheduler.Schedule;

/** The short ways through passes 1 and 2 may save time, and nothing else. */
class ShortcutsTest {
  private static final int CASES = Integer.getInteger("pfsck.cases", 500);

  @Test
  void findingsAreThoseOfTheFullRules() throws IOException {
    int compared = 0;
    for (long seed = 0; compared < CASES; seed++) {
      Case tried = Case.of(seed);
      if (!tried
          .fault()
          .target()
          .matches("(inode|free_inode|extent|extent_header|entry|attribute\\w*)\\..*")) {
        continue;
      }
      Damage damage = tried.base().borrow().apply(tried.fault());
      try (Device device = damage.image().open()) {
        Report full = check(device, false);
        Report quick = check(device, true);
        assertThat(quick.findings()).as("%s", tried).isEqualTo(full.findings());
        assertThat(quick.reason()).as("%s", tried).isEqualTo(full.reason());
        compared++;
      } finally {
        damage.undo();
      }
    }
  }

  private static Report check(Device device, boolean shortcuts) {
    return new Checker(CheckOptions.of(Schedule.of(1)), new Cancellation(), shortcuts)
        .check(device);
  }
}
