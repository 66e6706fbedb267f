package pfsck.scrub.live;

import static pfsck.ext4.problem.SuperblockProblem.FREE_BLOCKS_SUMMARY_STALE;
import static pfsck.ext4.problem.SuperblockProblem.FREE_INODES_SUMMARY_STALE;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.CancelledException;
import pfsck.base.host.BlockDevice;
import pfsck.base.io.Device;
import pfsck.check.report.Report;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.problem.Findings;
import pfsck.ext4.problem.Problem;
import pfsck.ext4.recovery.FileSystemOpener;
import pfsck.ext4.recovery.FileSystemOpener.Opened;
import pfsck.scrub.source.Inspection;
import pfsck.scrub.source.ViewSource;
import pfsck.scrub.volume.KernelRecord;
import pfsck.scrub.volume.ScrubLog;
import pfsck.scrub.volume.ScrubSettings;
import pfsck.scrub.volume.Volume;
import pfsck.scrub.volume.Volumes;

/**
 * A view without a snapshot: a {@link LiveView} where a journal is in use, and a {@link StillCheck}
 * elsewhere. After a doubt it starts again, a few times. It writes nothing to the device, and does
 * not hold it open between attempts.
 */
public final class JournalSource implements ViewSource {
  static final int MOST_ATTEMPTS = 4;

  /** The kernel keeps these totals in memory, and writes them only at a freeze or an unmount. */
  private static final Set<Problem> STALE_WHILE_MOUNTED =
      Set.of(FREE_BLOCKS_SUMMARY_STALE, FREE_INODES_SUMMARY_STALE);

  /** An attempt that is under way. */
  private record Running(Attempt attempt, MountState mount, @Nullable LiveView view) {}

  private final Volume volume;
  private final BlockDevice device;
  private final Inspection inspection;
  private final SpoolFile.Place place;
  private final Seam seam;
  private final ScrubLog log;

  /** Only the scrubbing thread may use the log. */
  private final Queue<String> unsaid = new ConcurrentLinkedQueue<>();

  private volatile @Nullable Running running;
  private volatile JournalUse use = JournalUse.NONE;
  private volatile boolean lapped;

  public JournalSource(Volume volume, ScrubSettings settings, Inspection inspection, ScrubLog log) {
    this(volume, settings, inspection, log, Seam.NONE);
  }

  JournalSource(
      Volume volume, ScrubSettings settings, Inspection inspection, ScrubLog log, Seam seam) {
    this.volume = volume;
    this.device = Objects.requireNonNull(volume.device());
    this.inspection = inspection;
    this.place = new SpoolFile.Place(settings.spoolDirectory(), settings.thinGiveUpPercent());
    this.seam = seam;
    this.log = log;
  }

  public JournalUse use() {
    return use;
  }

  @Override
  public String describe() {
    try {
      Superblock superblock = Volumes.superblock(device);
      boolean writable = device.isMountedWritable();
      if (!needsFollowing(superblock, writable)) {
        return writable
            ? "as it lies, without a journal to follow, so nothing may write to it meanwhile"
            : "as it lies, since it is " + (volume.mounted() ? "read-only" : "not mounted");
      }
    } catch (IOException e) {
      return "without a snapshot"; // The check will report it.
    }
    return "by following its journal";
  }

  /** A log that waits to be replayed may be in use by another host, or by a virtual machine. */
  private static boolean needsFollowing(Superblock superblock, boolean writable) {
    return superblock.has(Feature.HAS_JOURNAL)
        && (writable || superblock.has(Feature.NEEDS_RECOVERY));
  }

  @Override
  public void open(BooleanSupplier unwanted) {
    // Each attempt opens what it needs.
  }

  @Override
  public Report check() throws IOException {
    long start = System.nanoTime();
    boolean mounted = device.isMountedAnywhere();
    for (int attempts = 1; ; attempts++) {
      try {
        return attempt(mounted)
            .without(volume.mounted() ? STALE_WHILE_MOUNTED : Set.of())
            .took(Duration.ofNanos(System.nanoTime() - start));
      } catch (Doubt doubt) {
        if (!doubt.mayPass() || attempts == MOST_ATTEMPTS) {
          throw new IOException(doubt.reason(attempts), doubt);
        }
        lapped |= doubt.kind == Doubt.Kind.LAPPED;
        unsaid.add("starting again, because " + doubt.getMessage());
        if (inspection.branch().await(seam.pauseAfter(attempts).toNanos())) {
          throw new CancelledException();
        }
      }
    }
  }

  private Report attempt(boolean mounted) throws IOException {
    use = use.plus(JournalUse.ATTEMPT);
    MountState mount = MountState.of(device);
    if (mounted && mount.mount() == null) {
      throw new Doubt(Doubt.Kind.UNMOUNTED);
    }
    Attempt attempt = new Attempt(inspection);
    running = new Running(attempt, mount, null);
    try (Device disk = attempt.open(device.path())) {
      Report report = view(disk, mount, attempt);
      mount.requireSame();
      return report;
    } catch (IOException | CancelledException e) {
      // Whatever an unmount or another thread's doubt has caused, that is the cause to give.
      mount.requireSame();
      attempt.requireAlive();
      throw e;
    } finally {
      running = null;
    }
  }

  private Report view(Device disk, MountState mount, Attempt attempt) throws IOException {
    Optional<Opened> opened = layoutOf(disk);
    if (opened.isEmpty()) {
      return still(disk, mount, attempt, Doubt.Kind.JOURNAL_LOST);
    }
    if (!needsFollowing(opened.get().fs().superblock(), mount.writable())) {
      return still(disk, mount, attempt, Doubt.Kind.WRITTEN);
    }
    mount.commit();
    try (FoundJournal journal = new FoundJournal(opened.get(), device, seam)) {
      return journal.isUsable()
          ? follow(journal, disk, mount, attempt)
          : still(disk, mount, attempt, Doubt.Kind.JOURNAL_LOST);
    }
  }

  /** Empty if the check must say what is wrong. */
  private static Optional<Opened> layoutOf(Device disk) {
    try {
      return FileSystemOpener.open(disk, 0, 0, new Findings(1));
    } catch (IOException e) {
      return Optional.empty();
    }
  }

  private Report follow(FoundJournal journal, Device disk, MountState mount, Attempt attempt)
      throws IOException {
    boolean stoppedBefore = KernelRecord.showsAStop(device);
    try (LiveView view = new LiveView(journal, disk, mount, place, seam.memory(), attempt)) {
      running = new Running(attempt, mount, view);
      try {
        Report report = view.run(judge(attempt));
        // A forced abort or shutdown may leave no error in the journal's header.
        if (!stoppedBefore && KernelRecord.showsAStop(device)) {
          throw new Doubt(Doubt.Kind.ABORTED);
        }
        return report;
      } finally {
        use = use.plus(view.use());
      }
    }
  }

  private Report still(Device disk, MountState mount, Attempt attempt, Doubt.Kind written)
      throws IOException {
    return StillCheck.run(disk, mount, attempt.cancellation(), written, judge(attempt));
  }

  private Judge judge(Attempt attempt) {
    return (view, stage) -> {
      use = use.plus(JournalUse.CHECK);
      return seam.around(attempt::check).check(view, stage);
    };
  }

  @Override
  public void watch(BooleanSupplier unwanted) {
    sayAll();
    Running now = running;
    if (now == null) {
      return;
    }
    try {
      now.mount().requireSame();
      if (now.view() != null) {
        now.view().requireRoom();
      }
    } catch (Doubt e) {
      now.attempt().fail(e);
    }
  }

  @Override
  public boolean isPressed() {
    return lapped;
  }

  @Override
  public void confirm() {
    // The check returns no report that it has not confirmed.
  }

  @Override
  public List<String> close() {
    sayAll();
    return List.of();
  }

  private void sayAll() {
    for (String line = unsaid.poll(); line != null; line = unsaid.poll()) {
      log.info(line);
    }
  }
}
