package pfsck.scrub.live;

import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicReference;
import pfsck.base.cancel.Cancellation;
import pfsck.base.cancel.CancelledException;
import pfsck.base.io.Device;
import pfsck.check.report.Report;
import pfsck.scrub.source.Inspection;
import pfsck.scrub.source.Inspection.Stage;

/** One try at a verdict. Any thread may end it with a doubt, which stops all the others. */
final class Attempt {
  private final Inspection inspection;
  private final Cancellation cancellation;
  private final AtomicReference<Doubt> doubt = new AtomicReference<>();

  Attempt(Inspection inspection) {
    this.inspection = inspection;
    this.cancellation = inspection.branch();
  }

  Cancellation cancellation() {
    return cancellation;
  }

  Device open(Path device) throws IOException {
    return inspection.open(device, cancellation);
  }

  Report check(Device view, Stage stage) throws Doubt {
    Report report = inspection.check(view, cancellation, stage);
    requireAlive();
    return report;
  }

  /**
   * Ends the attempt. A device throws what this returns, since the check would take an IOException
   * for a fault of the medium.
   */
  CancelledException fail(Doubt why) {
    doubt.compareAndSet(null, why);
    cancellation.cancel();
    return new CancelledException();
  }

  /** Throws the doubt that has ended the attempt, or a CancelledException if it was stopped. */
  void requireAlive() throws Doubt {
    if (cancellation.isCancelled()) {
      Doubt why = doubt.get();
      if (why != null) {
        throw why;
      }
      throw new CancelledException();
    }
  }
}
