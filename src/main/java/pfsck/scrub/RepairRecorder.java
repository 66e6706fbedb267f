package pfsck.scrub;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import pfsck.base.host.BlockDevice;
import pfsck.base.host.Mount;
import pfsck.base.text.Json;
import pfsck.check.report.Report;
import pfsck.check.report.TextReport;
import pfsck.check.report.Verdict;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.format.Superblock.Field;
import pfsck.scrub.history.History;
import pfsck.scrub.history.Identity;
import pfsck.scrub.history.Origin;
import pfsck.scrub.history.RecordFile;
import pfsck.scrub.history.ScrubRecord;
import pfsck.scrub.history.VolumeHistory;
import pfsck.scrub.status.KnownVolume;
import pfsck.scrub.volume.Volumes;

/** Adds a device's repairs and undos to its history, so that its status follows them at once. */
public final class RepairRecorder {
  private static final String UNDONE = "a repair was undone, so whatever it had fixed is back";

  private final BlockDevice device;
  private final Path stateDirectory;
  private final History history;
  private final Consumer<String> warnings;

  public RepairRecorder(
      BlockDevice device, Path stateDirectory, History history, Consumer<String> warnings) {
    this.device = device;
    this.stateDirectory = stateDirectory;
    this.history = history;
    this.warnings = warnings;
  }

  /** No two repairs that write leave the same stamp. Null if the superblock cannot be read. */
  public @Nullable String stamp() {
    try {
      Superblock superblock = Volumes.superblock(device);
      return superblock.get(Field.WRITE_TIME) + "-" + superblock.get(Field.KIBIBYTES_WRITTEN);
    } catch (IOException e) {
      return null;
    }
  }

  /** {@code after} is the check of the file system as the repair has left it. */
  public void repaired(Instant started, Report after, long fixed) throws IOException {
    // Its notes, such as that of the kernel's errors, were dealt with after that check.
    Report left =
        after.verdict() == Verdict.CLEAN
            ? new Report(List.of(), Map.of(), after.stats(), null)
            : after;
    ScrubRecord record = record(identity(), started, left, VolumeHistory.NONE);
    append(record.by(Origin.repair(fixed, stamp())), History.findings(left));
  }

  /** Brings back the verdict from before the repair; {@code stamp} was taken before the undo. */
  public void undone(Instant started, @Nullable String stamp) throws IOException {
    Identity identity = identity();
    VolumeHistory past =
        isStateInReach() ? history.pastOf(identity, KnownVolume.presentKeys()) : VolumeHistory.NONE;
    ScrubRecord undo = record(identity, started, Report.notChecked(UNDONE), past).by(Origin.UNDO);
    RecordFile before = past.beforeRepair(stamp);
    ScrubRecord earlier = before == null ? null : before.record();
    if (before == null || earlier == null) {
      append(undo, List.of());
    } else {
      append(earlier.restoredBy(undo), findingsOf(before, earlier));
    }
  }

  /** The alarm matters more than its details. */
  private List<Json> findingsOf(RecordFile entry, ScrubRecord record) {
    try {
      return record.counts().isEmpty() ? List.of() : History.findings(entry);
    } catch (IOException e) {
      warnings.accept(String.valueOf(e.getMessage()));
      return List.of();
    }
  }

  private Identity identity() throws IOException {
    return KnownVolume.of(Volumes.describe(device, Mount.ofHost())).identity();
  }

  private static ScrubRecord record(
      Identity identity, Instant started, Report report, VolumeHistory past) {
    Duration took = Duration.between(started, Instant.now()).abs();
    return ScrubRecord.of(
        identity, started, took, report, TextReport.nextStep(report), List.of(), past);
  }

  private void append(ScrubRecord record, List<Json> findings) throws IOException {
    if (isStateInReach()) {
      // The next scrub drops old records; it has read the configuration.
      history.append(record, findings, Integer.MAX_VALUE, warnings);
    } else {
      history.appendToSpare(record, findings);
    }
  }

  /** At boot it may be read-only, not mounted yet, or an automount that waits for this repair. */
  private boolean isStateInReach() throws IOException {
    Path state = stateDirectory.toAbsolutePath();
    Mount holder = null;
    for (Mount mount : Mount.all()) {
      boolean holds = (state + "/").startsWith(mount.point().replaceFirst("/?$", "/"));
      if (holds && (holder == null || mount.point().length() >= holder.point().length())) {
        holder = mount;
      }
    }
    if (holder != null && holder.type().equals("autofs")) {
      return false;
    }
    return Files.isWritable(Files.exists(state) ? state : state.resolve("..").normalize());
  }
}
