package pfsck.scrub.source;

import java.io.IOException;
import java.time.Duration;
import java.util.function.BooleanSupplier;
import pfsck.base.lvm.Snapshot;
import pfsck.base.lvm.SnapshotPlan;

/**
 * The space that a snapshot lives in. Whatever these methods throw makes the scrub inconclusive,
 * and its message tells the admin what to do.
 */
public interface SnapshotSpace {
  /** The size to create the snapshot with. */
  long initialSize();

  /**
   * Looks at the space, and makes more if it should. Throws if the scrub must end.
   *
   * @param reaction how long an LVM command may take to have effect on this host
   */
  void tend(Snapshot snapshot, Duration reaction, BooleanSupplier unwanted) throws IOException;

  /** Throws unless everything that was read from the snapshot so far was true. */
  void confirm(Snapshot snapshot) throws IOException;

  SnapshotUse use(SnapshotPlan plan, boolean left);
}
