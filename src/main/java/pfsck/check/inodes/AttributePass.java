package pfsck.check.inodes;

import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_BLOCK_CLAIMED_TWICE;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_BLOCK_REFERENCES_TOO_LOW;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_BLOCK_REFERENCES_WRONG;
import static pfsck.ext4.problem.MediaProblem.FILE_METADATA_UNREADABLE;

import java.io.IOException;
import java.util.List;
import pfsck.base.io.BlockReader;
import pfsck.base.scheduler.Scheduler;
import pfsck.base.scheduler.Span;
import pfsck.check.state.AttributeUsers;
import pfsck.check.state.SharedState;
import pfsck.check.state.WorkerState;
import pfsck.ext4.format.Layout;
import pfsck.ext4.problem.Findings;

/**
 * The end of pass 1: checks and claims each attribute block once, in disk order, now that all its
 * users are known.
 */
public final class AttributePass implements Scheduler.Work<WorkerState, Span> {
  private static final int BLOCKS_PER_TASK = 1024;

  private final SharedState shared;
  private final Layout layout;
  private final AttributeUsers users;
  private final AttributePreview preview;
  private final long[] blocks;
  private final boolean sawEveryUser;

  public AttributePass(SharedState shared, List<WorkerState> workers, AttributePreview preview) {
    this.preview = preview;
    this.shared = shared;
    this.layout = shared.layout();
    users = workers.isEmpty() ? new AttributeUsers() : workers.get(0).deferred().attributeBlocks();
    for (int i = 1; i < workers.size(); i++) {
      users.addAll(workers.get(i).deferred().attributeBlocks());
    }
    blocks = users.blocks();
    sawEveryUser = shared.sawEverything();
  }

  public List<Span> tasks() {
    return Span.cut(blocks.length, BLOCKS_PER_TASK);
  }

  @Override
  public void run(WorkerState worker, Span task) throws IOException {
    BlockReader reader = worker.reader();
    for (int i = (int) task.from(); i < task.to(); i++) {
      if (preview.proves(blocks[i], users.count(blocks[i]))) {
        claim(worker, blocks[i]);
      } else {
        reader.plan(blocks[i], 1, i);
      }
    }
    AttributeBlockRules rules = new AttributeBlockRules(worker);
    while (reader.next()) {
      long block = reader.block();
      if (reader.failed()) {
        worker.findings().inBlock(FILE_METADATA_UNREADABLE, users.first(block), block);
        shared.missedSomething();
      } else {
        checkUsers(worker, block, rules.check(reader, users.first(block)));
      }
    }
    worker.flush();
  }

  private void claim(WorkerState worker, long block) {
    worker.clusterMarks().mark(layout.clusterOf(block), 1);
  }

  private void checkUsers(WorkerState worker, long block, long recorded) {
    if (recorded == AttributeBlockRules.INVALID) {
      return;
    }
    claim(worker, block);
    long owner = users.first(block);
    long counted = users.count(block);
    if (recorded < counted) {
      worker
          .findings()
          .inBlock(ATTRIBUTE_BLOCK_REFERENCES_TOO_LOW, owner, block, recorded, counted);
    } else if (recorded > counted && sawEveryUser) {
      worker.findings().inBlock(ATTRIBUTE_BLOCK_REFERENCES_WRONG, owner, block, recorded, counted);
    }
  }

  /** Names the attribute blocks among the clusters that were claimed twice. */
  public void reportClaimedTwice(Findings findings) {
    for (long block : blocks) {
      if (shared.clustersClaimedTwice().get(layout.clusterOf(block))) {
        findings.inBlock(ATTRIBUTE_BLOCK_CLAIMED_TWICE, users.first(block), block);
      }
    }
  }
}
