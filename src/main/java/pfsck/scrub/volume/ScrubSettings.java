package pfsck.scrub.volume;

import java.nio.file.Path;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import pfsck.base.io.DiskKind;
import pfsck.base.scheduler.Mode;

/**
 * How to scrub one volume. Sizes are in bytes.
 *
 * @param excluded left out of {@code --all}; naming the volume still scrubs it
 * @param threads null for one a CPU
 * @param maxReadRate bytes a second; 0 for no limit
 * @param snapshotSize 0 to choose from the volume and the free space
 * @param maxSnapshotSize 0 to grow while the group has space
 * @param maxDuration of the check; zero for no limit
 * @param thinRefusePercent no scrub begins once a thin pool's data or metadata is this full
 * @param thinGiveUpPercent a running scrub ends once it is this full
 * @param spoolDirectory where a scrub without a snapshot keeps what does not fit in memory
 */
public record ScrubSettings(
    boolean excluded,
    Method method,
    @Nullable Integer threads,
    Mode mode,
    long maxReadRate,
    long snapshotSize,
    long maxSnapshotSize,
    Duration maxDuration,
    boolean trim,
    boolean media,
    int thinRefusePercent,
    int thinGiveUpPercent,
    Path spoolDirectory,
    DiskKind disk) {
  public static final ScrubSettings DEFAULT =
      new ScrubSettings(
          false,
          Method.AUTO,
          null,
          Mode.RSCHED,
          0,
          0,
          0,
          Duration.ofDays(1),
          false,
          false,
          90,
          95,
          Path.of("/var/lib/pfsck"),
          DiskKind.AUTO);
}
