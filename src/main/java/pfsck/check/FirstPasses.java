package pfsck.check;

import java.io.IOException;
import java.util.List;
import pfsck.base.io.Piece;
import pfsck.base.io.Sweep;
import pfsck.base.scheduler.Scheduler.Pass;
import pfsck.check.directories.DirectoryPass;
import pfsck.check.directories.EntryRules;
import pfsck.check.inodes.AttributePreview;
import pfsck.check.inodes.InodePass;
import pfsck.check.inodes.InodeTables;
import pfsck.check.inodes.TableSweep;
import pfsck.check.state.CheckProgress;
import pfsck.check.state.DirectoryBatch;
import pfsck.check.state.PassRunner;
import pfsck.check.state.PerWorker;
import pfsck.check.state.SharedState;
import pfsck.check.state.WorkerState;
import pfsck.ext4.format.FileSystem;

/**
 * Passes 1 and 2, which run at once and do nearly all the reading. On a fast device they form a
 * pipeline in which each worker reads for itself. On a slow one they share one sweep of the disk.
 */
final class FirstPasses {
  private static final Pass INODES = new Pass("inodes", 1);
  private static final Pass DIRECTORIES = new Pass("directories", CheckProgress.BLOCK);
  private static final int SAMPLES = 6;

  private final SharedState shared;
  private final PassRunner runner;
  private final PerWorker<InodePass> inodes =
      new PerWorker<>(worker -> new InodePass(worker, new EntryRules(worker)));
  private final PerWorker<DirectoryPass> directories;

  FirstPasses(SharedState shared, PassRunner runner) {
    this.shared = shared;
    this.runner = runner;
    this.directories = new PerWorker<>(worker -> new DirectoryPass(worker, runner.sweeps()));
  }

  /** Places in the inode tables by which to judge the disk, each far from the one before. */
  static long[] samples(FileSystem fs, List<InodeTables.Task> tables) {
    long[] offsets = new long[Math.min(SAMPLES, tables.size())];
    for (int i = 0; i < offsets.length; i++) {
      // Downwards, where the drive has not been reading ahead.
      InodeTables.Task task =
          tables.get((int) ((offsets.length - 1L - i) * tables.size() / offsets.length));
      offsets[i] = fs.inodeOffset(task.first()) & -fs.layout().blockSize();
    }
    return offsets;
  }

  /** Returns what was learnt on the way of the attribute blocks. */
  AttributePreview run(List<InodeTables.Task> tables) throws IOException {
    AttributePreview preview = new AttributePreview();
    if (runner.sweeps()) {
      new Sweeping(preview).run();
    } else {
      runner
          .scheduler()
          .pipeline(
              INODES,
              tables,
              (worker, task, next) -> inodes.of(worker).tables(next).scan(task),
              DIRECTORIES,
              (WorkerState worker, DirectoryBatch batch) -> directories.of(worker).run(batch));
    }
    return preview;
  }

  private final class Sweeping {
    private final AttributePreview preview;
    private final TableSweep tables =
        new TableSweep(shared, runner.readers(), new PerWorker<>(this::join)::of);

    Sweeping(AttributePreview preview) {
      this.preview = preview;
    }

    void run() throws IOException {
      runner.sweep(INODES, tables.sweep(), tables::hasInodesLeft);
      runner.sweep(DIRECTORIES, tables.sweep(), () -> true);
    }

    /** Has a worker add to the sweep the blocks that its inodes lead to. */
    private InodeTables join(WorkerState worker) {
      Sweep<WorkerState> sweep = tables.sweep();
      worker.deferred().attributeBlocks().listen(blocks -> sweep.add(preview.errand(blocks)));
      return inodes.of(worker).tables(batch -> sweep.add(batch.errand(this::checkEntries)));
    }

    private void checkEntries(WorkerState worker, DirectoryBatch batch, Piece piece) {
      directories.of(worker).read(worker, batch, piece);
      shared.progress().did((long) CheckProgress.BLOCK * piece.count());
    }
  }
}
