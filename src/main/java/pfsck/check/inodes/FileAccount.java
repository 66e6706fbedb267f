package pfsck.check.inodes;

import static pfsck.ext4.problem.DirectoryProblem.DIRECTORY_HOLE;
import static pfsck.ext4.problem.DirectoryProblem.DIRECTORY_UNWRITTEN;
import static pfsck.ext4.problem.MapProblem.CLUSTER_MISALIGNED;

import pfsck.check.state.WorkerState;
import pfsck.ext4.format.Layout;

/** Claims the blocks of the inode in hand, and adds up what its own fields should say of them. */
final class FileAccount implements MapVisitor {
  private final WorkerState worker;
  private final Layout layout;

  private final int clusterShift;
  private long number;
  private boolean directory;
  private long clusters;
  private long end;
  private long writtenEnd;
  private long endBeforeNode;
  private long lastCluster;

  /** Where the next block must be for the file to stay in one piece; 0 before the first. */
  private long nextBlock;

  private boolean inPieces;

  FileAccount(WorkerState worker) {
    this.worker = worker;
    this.layout = worker.shared().layout();

    this.clusterShift = layout.clusterShift();
  }

  /** A directory's runs are also gathered for pass 2. */
  void begin(long inode, boolean isDirectory) {
    number = inode;
    directory = isDirectory;
    clusters = 0;
    nextBlock = 0;
    inPieces = false;
    end = 0;
    writtenEnd = 0;
    endBeforeNode = Long.MAX_VALUE;
  }

  /** The clusters claimed so far. */
  long clusters() {
    return clusters;
  }

  /** The logical block after the last. */
  long end() {
    return end;
  }

  /** The logical block after the last that has been written. */
  long writtenEnd() {
    return writtenEnd;
  }

  /** Whether the map has nodes, and the last of them holds the last written block. */
  boolean lastNodeIsWritten() {
    return writtenEnd > endBeforeNode;
  }

  @Override
  public void node(long block) {
    endBeforeNode = end;
    nextBlock += block == nextBlock ? 1 : 0;
    claim(layout.clusterOf(block), 1);
  }

  @Override
  public void data(long logical, long start, long length, boolean unwritten) {
    if (clusterShift == 0) {
      claim(layout.clusterOf(start), length);
    } else {
      claimClusters(logical, start, length);
    }
    if (directory) {
      directoryRun(logical, start, length, unwritten);
    }
    if (!inPieces && nextBlock != 0 && start != nextBlock) {
      inPieces = true;
      worker.deferred().countNonContiguous();
    }
    nextBlock = start + length;
    end = logical + length;
    writtenEnd = unwritten ? writtenEnd : end;
  }

  private void claim(long first, long count) {
    clusters += count;
    worker.claim(first, count);
  }

  /** Runs of one logical cluster share one physical cluster, which is claimed once. */
  private void claimClusters(long logical, long start, long length) {
    long first = layout.clusterOf(start);
    long last = layout.clusterOf(start + length - 1);
    boolean continues = end > 0 && (end - 1) >> clusterShift == logical >> clusterShift;
    long ratio = 1L << clusterShift;
    if (((logical ^ start) & (ratio - 1)) != 0 || (continues && first != lastCluster)) {
      worker.findings().inBlock(CLUSTER_MISALIGNED, number, start, logical, ratio);
    }
    if (continues && first == lastCluster) {
      first++;
    }
    claim(first, last - first + 1);
    lastCluster = last;
  }

  private void directoryRun(long logical, long start, long length, boolean unwritten) {
    if (logical > end) {
      worker.findings().inInode(DIRECTORY_HOLE, number, end, logical - end);
    }
    if (unwritten) {
      worker.findings().inInode(DIRECTORY_UNWRITTEN, number, logical, length);
    }
    worker.directoryQueue().addRun(logical, start, length);
  }
}
