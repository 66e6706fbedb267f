package pfsck.check.totals;

import java.util.List;
import pfsck.base.collect.Bitmap;
import pfsck.base.io.BlockReader;
import pfsck.base.scheduler.Scheduler;
import pfsck.base.scheduler.Span;
import pfsck.check.state.CheckProgress;
import pfsck.check.state.SharedState;
import pfsck.check.state.WorkerState;
import pfsck.ext4.format.Layout;

/**
 * Reads every block that an inode uses, in disk order, and marks those that fail. An {@link
 * OwnerSearch} then names the files. It must run before pass 5 adds the fixed metadata to the
 * claims.
 */
public final class MediaPass implements Scheduler.Work<WorkerState, Span> {
  private static final int TASK_BYTES = 64 << 20;

  private final SharedState shared;
  private final Layout layout;
  private final Bitmap unreadable;

  public MediaPass(SharedState shared, Bitmap unreadable) {
    this.shared = shared;
    this.layout = shared.layout();
    this.unreadable = unreadable;
  }

  public List<Span> tasks() {
    long perTask = Math.max(1, TASK_BYTES >> (layout.blockShift() + layout.clusterShift()));
    List<Span> tasks = Span.cut(layout.clusters(), perTask);
    tasks.removeIf(span -> shared.clusters().nextSet(span.from(), span.to()) == span.to());
    return tasks;
  }

  @Override
  public void run(WorkerState worker, Span task) {
    BlockReader reader = worker.reader();
    Bitmap used = shared.clusters();
    for (long from = used.nextSet(task.from(), task.to()); from < task.to(); ) {
      long to = used.nextClear(from, task.to());
      long start = layout.firstBlockOfCluster(from);
      reader.planTest(start, Math.min(layout.blocks(), layout.firstBlockOfCluster(to)) - start);
      from = used.nextSet(to, task.to());
    }
    while (reader.next()) {
      if (reader.failed()) {
        unreadable.set(reader.block());
      }
      shared.progress().did((long) CheckProgress.BLOCK * reader.count());
    }
  }
}
