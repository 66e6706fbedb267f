package pfsck.scrub.run;

import java.util.function.DoubleSupplier;
import pfsck.scrub.volume.Volume;

/**
 * Follows scrubs. Called on the scrubbing thread, with the volume's lock held where there is one.
 */
public interface ScrubListener {
  /**
   * The volume is locked, and its view is about to be opened.
   *
   * @param progress from 0 to 1; any thread may ask, until {@link #finished}
   */
  default void started(Volume volume, DoubleSupplier progress) {}

  /** Called once for every volume and every target, started or not. */
  default void finished(Outcome outcome) {}
}
