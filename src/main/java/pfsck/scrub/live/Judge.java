package pfsck.scrub.live;

import java.io.IOException;
import pfsck.base.io.Device;
import pfsck.check.report.Report;
import pfsck.scrub.source.Inspection.Stage;

/** Checks what a view shows. */
interface Judge {
  Report check(Device view, Stage stage) throws IOException;
}
