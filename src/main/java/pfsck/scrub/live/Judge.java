package pfsck.scrub.live;

import java.io.IOException;
import pfsck.base.io.Device;
import pfsck.check.report.Report;

/** Checks what a view shows, while the scrub's progress goes from one share to another. */
interface Judge {
  Report check(Device view, double from, double to) throws IOException;
}
