package pfsck.check.inodes;

import pfsck.check.state.WorkerState;
import pfsck.ext4.format.ExtentNode;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;

/** Walks either kind of map, reporting what breaks its rules. One per worker. */
public final class MapRules {
  private final Layout layout;
  private final ExtentRules extents;
  private final PointerRules pointers;
  private final ExtentNode root = new ExtentNode();

  public MapRules(WorkerState worker) {
    layout = worker.shared().layout();
    extents = new ExtentRules(worker);
    pointers = new PointerRules(worker);
  }

  /** Visits the blocks of an inode that has a map. The list of bad blocks always has pointers. */
  public void walk(long number, Inode inode, MapVisitor visitor) {
    if (number != Inode.BAD_BLOCKS
        && (inode.has(Inode.EXTENTS) || root.wrap(inode).looksLikeRoot(layout))) {
      extents.walk(number, inode, visitor);
    } else {
      pointers.walk(number, inode, visitor);
    }
  }
}
