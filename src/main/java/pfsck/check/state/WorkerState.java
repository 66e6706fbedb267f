package pfsck.check.state;

import java.io.IOException;
import pfsck.base.cancel.Cancellation;
import pfsck.base.collect.Marker;
import pfsck.base.io.BlockReader;
import pfsck.base.io.Readers;
import pfsck.ext4.format.Checksums;
import pfsck.ext4.problem.Findings;

/**
 * What every pass needs of one thread: its readers, its markers and its findings. Other threads
 * read it only between passes.
 */
public final class WorkerState {
  /** Work whose findings are not wanted. */
  public interface Task {
    void run() throws IOException;
  }

  /** How much effort a worker spends before it tells the others. */
  private static final int EFFORT_BATCH = 1024;

  private final SharedState shared;
  private final Cancellation cancellation;
  private final Checksums checksums;
  private final BlockReader reader;
  private final FileBlocks fileBlocks;
  private final DirectoryQueue directoryQueue;
  private final Marker clusterMarks;
  private final Marker inodeMarks;
  private final Marker directoryMarks;
  private final Deferred deferred;
  private final Readers readers;
  private Findings findings;
  private long effort;

  public WorkerState(SharedState shared, Readers readers, Cancellation cancellation) {
    this.shared = shared;
    this.readers = readers;
    this.cancellation = cancellation;
    checksums = new Checksums(shared.layout());
    findings = new Findings(shared.options().findingsPerCode());
    deferred = new Deferred(shared.layout());
    clusterMarks = new Marker(shared.clusters(), shared.clustersClaimedTwice());
    inodeMarks = new Marker(shared.inodes(), null);
    directoryMarks = new Marker(shared.directories(), null);
    reader = newReader();
    fileBlocks = new FileBlocks(this, newReader());
    directoryQueue = new DirectoryQueue(this);
  }

  public SharedState shared() {
    return shared;
  }

  public Cancellation cancellation() {
    return cancellation;
  }

  public Checksums checksums() {
    return checksums;
  }

  public BlockReader reader() {
    return reader;
  }

  public FileBlocks fileBlocks() {
    return fileBlocks;
  }

  public DirectoryQueue directoryQueue() {
    return directoryQueue;
  }

  public Marker clusterMarks() {
    return clusterMarks;
  }

  public Marker inodeMarks() {
    return inodeMarks;
  }

  public Marker directoryMarks() {
    return directoryMarks;
  }

  public Deferred deferred() {
    return deferred;
  }

  public Findings findings() {
    return findings;
  }

  /** A reader for use while {@link #reader} is in the middle of a plan. */
  public BlockReader newReader() {
    return new BlockReader(readers, shared.layout().blockShift());
  }

  public void claim(long cluster, long count) {
    clusterMarks.mark(cluster, count);
    if (count >= Long.SIZE) {
      spend(count / Long.SIZE);
    }
  }

  /** Runs a task, and discards what it adds to {@link #findings}. */
  public void quietly(Task task) throws IOException {
    Findings real = findings;
    findings = new Findings(0);
    try {
      task.run();
    } finally {
      findings = real;
    }
  }

  /** Moves this worker's findings to {@code all}. */
  public void drainFindingsTo(Findings all) {
    all.addAll(findings);
    findings = new Findings(shared.options().findingsPerCode());
  }

  /** See {@link SharedState#spend}. */
  public void spend(long blocks) {
    effort += blocks;
    if (effort >= EFFORT_BATCH) {
      settleEffort();
    }
  }

  /** Hands what this worker has gathered to the shared state, at the end of a task. */
  public void flush() {
    clusterMarks.flush();
    inodeMarks.flush();
    directoryMarks.flush();
    settleEffort();
  }

  private void settleEffort() {
    long spent = effort;
    effort = 0;
    shared.spend(spent);
  }
}
