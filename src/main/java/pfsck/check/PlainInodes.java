package pfsck.check;

import pfsck.format.Feature;
import pfsck.format.FileType;
import pfsck.format.Inode;
import pfsck.format.InodeWords;
import pfsck.format.Layout;

/**
 * The short way through pass 1, for the inodes that make up most of a file system: free ones, and
 * files and directories whose extents fit in the inode.
 *
 * <p>It accepts an inode only if every rule holds, and then records it as {@link InodeRules} would.
 * Anything unusual or wrong it leaves untouched, for the full rules. A rule added there must be
 * added here, or exclude the inode; a test compares the findings with and without this class.
 */
final class PlainInodes {
  /** The flags that some rule looks at. */
  private static final int RULED_FLAGS =
      Inode.EXTENTS
          | Inode.INLINE_DATA
          | Inode.ENCRYPTED
          | Inode.CASEFOLD
          | Inode.INDEXED
          | Inode.IMAGIC
          | Inode.HUGE_FILE
          | Inode.ATTRIBUTE_VALUE;

  private static final long REJECTED = -1;

  private final Worker worker;
  private final Layout layout;
  private final SystemInodes system;
  private final InodeRules rules;
  private final Inode view;
  private final boolean mapsPlainly;
  private final boolean quota;
  private final int directoryFlags;
  private final int extraRoom;
  private final long maxFileSize;
  private final long lowestDeletionTime;

  PlainInodes(Worker worker, InodeRules rules, long orphanLinksBelow) {
    this.worker = worker;
    this.layout = worker.ledger.layout;
    this.system = worker.ledger.system;
    this.rules = rules;
    view = new Inode(layout);
    mapsPlainly = layout.has(Feature.EXTENT) && layout.clusterShift() == 0 && !layout.isHurd();
    quota = layout.has(Feature.QUOTA);
    directoryFlags = layout.has(Feature.DIR_INDEX) ? RULED_FLAGS & ~Inode.INDEXED : RULED_FLAGS;
    extraRoom = layout.inodeSize() - Inode.OLD_SIZE;
    maxFileSize =
        layout.has(Feature.LARGE_FILE) ? InodeRules.maxExtentSize(layout) : Integer.MAX_VALUE;
    lowestDeletionTime = Math.max(1, orphanLinksBelow);
  }

  boolean accept(long number, InodeWords inode) {
    if (system.contains(number)) {
      return false;
    }
    if (inode.links() == 0) {
      return inode.deletionTime() >= lowestDeletionTime ? isSealed(number, inode) : inode.isBlank();
    }
    long blocks = hasPlainFields(inode) ? plainBlocks(inode) : REJECTED;
    if (blocks == REJECTED || !isSealed(number, inode)) {
      return false;
    }
    record(number, inode, blocks);
    return true;
  }

  private boolean isSealed(long number, InodeWords inode) {
    return !layout.hasChecksums() || inode.checksumMatches(number);
  }

  private boolean hasPlainFields(InodeWords inode) {
    int type = inode.type();
    int extra = inode.extraSize();
    return mapsPlainly
        && (type == FileType.REGULAR || type == FileType.DIRECTORY)
        && (inode.flags() & (type == FileType.REGULAR ? RULED_FLAGS : directoryFlags))
            == Inode.EXTENTS
        && (inode.deletionTime() | inode.fragmentAddress() | extra % Integer.BYTES) == 0
        && extra <= extraRoom;
  }

  /** The blocks that the extents map, if they and the size are right. */
  private long plainBlocks(InodeWords inode) {
    int extents = inode.rootExtents();
    long blocks = 0;
    long end = 0;
    long written = 0;
    long writtenEnd = 0;
    for (int i = 0; i < extents; i++) {
      long start = inode.start(i);
      int length = inode.length(i);
      if (length == 0 || start == 0 || !layout.contains(start, length) || inode.logical(i) < end) {
        return REJECTED;
      }
      end = inode.logical(i) + length;
      blocks += length;
      if (!inode.isUnwritten(i)) {
        written += length;
        writtenEnd = end;
      }
    }
    long size = inode.size();
    int shift = layout.blockShift();
    boolean sized =
        inode.type() == FileType.REGULAR
            ? size >= Math.max(0, writtenEnd - 1) << shift && size <= maxFileSize
            : written == end && size == end << shift && size > 0 && size <= Integer.MAX_VALUE;
    return extents >= 0 && end <= 1L << Integer.SIZE && sized ? blocks : REJECTED;
  }

  private void record(long number, InodeWords inode, long blocks) {
    int type = inode.type();
    for (int i = 0, extents = inode.rootExtents(); i < extents; i++) {
      worker.claim(layout.clusterOf(inode.start(i)), inode.length(i));
    }
    if (type == FileType.DIRECTORY) {
      queue(number, inode);
    }
    worker.inodeMarks.mark(number, 1);
    rules.record(number, type, inode.links(), inode.flags());
    if (inode.hasAttributes()
        || inode.blockCount() != blocks << (layout.blockShift() - InodeRules.SECTOR_SHIFT)) {
      inode.view(view);
      rules.charge(view, rules.checkHoldings(number, view, blocks, true));
    } else if (quota) {
      long bytes = blocks << layout.blockShift();
      worker.quota.charge(inode.uid(), inode.gid(), inode.project(), bytes, 1);
    }
  }

  private void queue(long number, InodeWords inode) {
    for (int i = 0, extents = inode.rootExtents(); i < extents; i++) {
      worker.directoryQueue.addRun(inode.logical(i), inode.start(i), inode.length(i));
    }
    worker.directoryQueue.endDirectory(number, inode.generation(), inode.flags());
  }
}
