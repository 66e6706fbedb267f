package pfsck.check.totals;

import static pfsck.ext4.problem.AttributeProblem.VALUE_INODE_CHECKSUM_WRONG;
import static pfsck.ext4.problem.AttributeProblem.VALUE_INODE_REFERENCES_WRONG;
import static pfsck.ext4.problem.AttributeProblem.VALUE_INODE_UNUSED;
import static pfsck.ext4.problem.Finding.NONE;
import static pfsck.ext4.problem.InodeProblem.LINK_COUNT_WRONG;
import static pfsck.ext4.problem.MediaProblem.METADATA_UNREADABLE;

import it.unimi.dsi.fastutil.longs.Long2LongOpenHashMap;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import pfsck.base.collect.PairLog;
import pfsck.base.scheduler.Scheduler;
import pfsck.check.state.SharedState;
import pfsck.check.state.WorkerState;
import pfsck.ext4.format.BlockMap;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;

/** Part of pass 4: the inodes that hold attribute values, against the attributes that use them. */
public final class ValueInodePass implements Scheduler.Work<WorkerState, long[]> {
  /** The kernel accepts no larger value from the disk. */
  private static final int MAX_VALUE_SIZE = 1 << 24;

  private final SharedState shared;
  private final Layout layout;
  private final boolean sawEveryUser;

  /** The count is 0 for an inode of the feature's first form, which only points back. */
  private final Long2LongOpenHashMap users = new Long2LongOpenHashMap();

  public ValueInodePass(SharedState shared, List<long[]> references) {
    this.shared = shared;
    this.layout = shared.layout();
    this.sawEveryUser = shared.sawEverything();
    for (long[] chunk : references) {
      for (long pair : chunk) {
        users.addTo(PairLog.first(pair), PairLog.second(pair));
      }
    }
  }

  @Override
  public void run(WorkerState worker, long[] chunk) {
    for (long pair : chunk) {
      worker.cancellation().check();
      try {
        check(worker, PairLog.first(pair));
      } catch (IOException e) {
        worker.findings().inInode(METADATA_UNREADABLE, PairLog.first(pair));
      }
    }
  }

  private void check(WorkerState worker, long number) throws IOException {
    if (!users.containsKey(number)) {
      // One that a directory names is reported there, as a file with a stray flag.
      if (sawEveryUser && shared.states().claimed(number) == 0) {
        worker.findings().inInode(VALUE_INODE_UNUSED, number);
      }
      return;
    }
    Inode inode = shared.fs().readInode(number);
    if (inode.links() != 1) {
      worker.findings().inInode(LINK_COUNT_WRONG, number, inode.links(), 1);
    }
    long counted = users.get(number);
    if (counted == 0) {
      return;
    }
    if (inode.valueReferences() != counted && sawEveryUser) {
      worker
          .findings()
          .inInode(VALUE_INODE_REFERENCES_WRONG, number, inode.valueReferences(), counted);
    }
    if (inode.size() <= MAX_VALUE_SIZE) {
      worker
          .findings()
          .compare(
              VALUE_INODE_CHECKSUM_WRONG,
              number,
              NONE,
              (int) inode.accessTime(),
              checksum(worker, inode));
    }
  }

  private int checksum(WorkerState worker, Inode inode) throws IOException {
    BlockMap map = BlockMap.of(shared.fs(), inode);
    int checksum = layout.checksumSeed();
    for (long done = 0; done < inode.size(); done += layout.blockSize()) {
      worker.spend(1);
      ByteBuffer block = shared.fs().readBlock(map.physical(done >> layout.blockShift()));
      int length = (int) Math.min(layout.blockSize(), inode.size() - done);
      checksum = worker.checksums().of(checksum, block, 0, length);
    }
    return checksum;
  }
}
