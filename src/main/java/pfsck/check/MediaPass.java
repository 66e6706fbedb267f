package pfsck.check;

import java.util.List;
import pfsck.format.Layout;
import pfsck.scheduler.Scheduler;

/**
 * Reads every block that an inode uses, in disk order, and marks those that fail. An {@link
 * OwnerSearch} then names the files. It must run before pass 5 adds the fixed metadata to the
 * claims.
 */
final class MediaPass implements Scheduler.Work<Worker, Span> {
  private static final int TASK_BYTES = 64 << 20;

  private final Ledger ledger;
  private final Layout layout;
  private final Bitmap unreadable;

  MediaPass(Ledger ledger, Bitmap unreadable) {
    this.ledger = ledger;
    this.layout = ledger.layout;
    this.unreadable = unreadable;
  }

  List<Span> tasks() {
    long perTask = Math.max(1, TASK_BYTES >> (layout.blockShift() + layout.clusterShift()));
    List<Span> tasks = Span.cut(layout.clusters(), perTask);
    tasks.removeIf(span -> ledger.clusters.nextSet(span.from(), span.to()) == span.to());
    return tasks;
  }

  @Override
  public void run(Worker worker, Span task) {
    BlockReader reader = worker.reader;
    Bitmap used = ledger.clusters;
    for (long from = used.nextSet(task.from(), task.to()); from < task.to(); ) {
      long to = used.nextClear(from, task.to());
      long start = layout.firstBlockOfCluster(from);
      reader.plan(start, Math.min(layout.blocks(), layout.firstBlockOfCluster(to)) - start, 0);
      from = used.nextSet(to, task.to());
    }
    while (reader.next()) {
      if (reader.failed()) {
        unreadable.set(reader.block());
      }
      ledger.progress.did((long) Progress.BLOCK * reader.count());
    }
  }
}
