package pfsck.check.state;

import java.io.IOException;
import java.util.Iterator;
import java.util.List;
import java.util.function.BooleanSupplier;
import pfsck.base.io.DiskKind;
import pfsck.base.io.Readers;
import pfsck.base.io.Sweep;
import pfsck.base.scheduler.Scheduler;
import pfsck.base.scheduler.Scheduler.Pass;

/** Runs the passes that read, in the way that suits the disk. */
public final class PassRunner {
  /** No disk that is worth sweeping keeps more workers busy. */
  private static final int SWEEP_WORKERS = 4;

  private final Scheduler<WorkerState> scheduler;
  private final Readers readers;

  public PassRunner(Scheduler<WorkerState> scheduler, Readers readers) {
    this.scheduler = scheduler;
    this.readers = readers;
  }

  public Scheduler<WorkerState> scheduler() {
    return scheduler;
  }

  public Readers readers() {
    return readers;
  }

  public boolean sweeps() {
    return readers.order().sweeps();
  }

  /** Runs tasks that are listed in disk order. On a rotating disk they take turns, to keep it. */
  public <T> void read(Pass pass, List<T> tasks, Scheduler.Work<WorkerState, T> work)
      throws IOException {
    if (readers.order().kind() != DiskKind.ROTATING || tasks.isEmpty()) {
      scheduler.forEach(pass, tasks, work);
      return;
    }
    Iterator<T> left = tasks.iterator();
    scheduler.repeat(
        pass,
        1,
        worker -> {
          work.run(worker, left.next());
          return left.hasNext();
        });
  }

  /** Goes on with a sweep until it ends, or is no longer wanted under this pass's name. */
  public void sweep(Pass pass, Sweep<WorkerState> sweep, BooleanSupplier wanted)
      throws IOException {
    scheduler.repeat(pass, SWEEP_WORKERS, worker -> wanted.getAsBoolean() && sweep.step(worker));
  }
}
