package pfsck.check.inodes;

import it.unimi.dsi.fastutil.longs.Long2IntOpenHashMap;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.io.IOException;
import pfsck.base.io.Errand;
import pfsck.base.io.Piece;
import pfsck.check.state.PerWorker;
import pfsck.check.state.WorkerState;
import pfsck.ext4.problem.Finding;

/**
 * Looks at attribute blocks as a sweep passes them, before all their users are known. Of a block
 * that breaks no rule it keeps the count of users, which spares {@link AttributePass} the read.
 * Thread-safe.
 */
public final class AttributePreview {
  /** A block that is asked for has at least one user. */
  private static final int UNPROVED = 0;

  /** Every block that was asked for. */
  private final Long2IntOpenHashMap recordedUsers = new Long2IntOpenHashMap();

  private final PerWorker<AttributeBlockRules> rules = new PerWorker<>(AttributeBlockRules::new);

  /** An errand for those of these blocks that no worker has asked for yet. */
  public synchronized Errand<WorkerState> errand(LongArrayList blocks) {
    LongArrayList wanted = new LongArrayList();
    for (int i = 0; i < blocks.size(); i++) {
      if (!recordedUsers.containsKey(blocks.getLong(i))) {
        recordedUsers.put(blocks.getLong(i), UNPROVED);
        wanted.add(blocks.getLong(i));
      }
    }
    wanted.unstableSort(null);
    return new Blocks(wanted);
  }

  /** Whether the block was seen to break no rule, and to record this many users. Ask afterwards. */
  boolean proves(long block, long users) {
    return Integer.toUnsignedLong(recordedUsers.get(block)) == users;
  }

  private synchronized void record(long block, long users) {
    recordedUsers.put(block, (int) users);
  }

  private final class Blocks implements Errand<WorkerState> {
    private final LongArrayList blocks;

    Blocks(LongArrayList blocks) {
      this.blocks = blocks;
    }

    @Override
    public Role role() {
      return Role.FINAL;
    }

    @Override
    public int runs() {
      return blocks.size();
    }

    @Override
    public long start(int run) {
      return blocks.getLong(run);
    }

    @Override
    public long length(int run) {
      return 1;
    }

    @Override
    public void receive(WorkerState worker, Piece piece) throws IOException {
      AttributeBlockRules own = rules.of(worker);
      if (!piece.failed() && !own.refersToInodes(piece)) {
        worker.quietly(
            () -> {
              long users = own.check(piece, Finding.NONE);
              if (worker.findings().total() == 0) {
                record(piece.block(), users);
              }
            });
      }
    }
  }
}
