package pfsck.scrub.live;

import java.time.Duration;
import pfsck.base.io.Device;

/** What a test replaces to force a doubt at a chosen moment. The defaults are the product's. */
interface Seam {
  Seam NONE = new Seam() {};

  /** How much of the spool is kept in memory. */
  default long memory() {
    return 64L << 20;
  }

  /** The wait after so many attempts: none, then half a second, then two seconds. */
  default Duration pauseAfter(int attempts) {
    return Duration.ofMillis(500L * (attempts - 1) * (attempts - 1));
  }

  default Judge around(Judge judge) {
    return judge;
  }

  default Device aroundJournal(Device journal) {
    return journal;
  }
}
