package pfsck.scrub;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import pfsck.base.io.DiskKind;
import pfsck.scrub.config.Config;
import pfsck.scrub.config.Key;
import pfsck.scrub.volume.Method;
import pfsck.scrub.volume.ScrubSettings;

/**
 * What the command line asks for. A value that was not given is null, and comes from the
 * configuration.
 *
 * @param targets empty for every volume
 * @param unmounted with no targets, scrub the unmounted volumes too
 */
public record ScrubRequest(
    List<String> targets,
    boolean unmounted,
    boolean dryRun,
    @Nullable Method method,
    @Nullable Long maxReadRate,
    @Nullable Long snapshotSize,
    @Nullable Long maxSnapshotSize,
    @Nullable Duration maxDuration,
    boolean trim,
    boolean media,
    DiskKind disk) {

  /** These flags, over what is configured for one volume, over the defaults. */
  ScrubSettings over(Config own, Path stateDirectory) {
    ScrubSettings base = ScrubSettings.DEFAULT;
    int giveUp = own.get(Key.THIN_GIVE_UP_PERCENT).orElse(base.thinGiveUpPercent());
    long configuredMax = own.get(Key.MAX_SNAPSHOT_SIZE).orElse(base.maxSnapshotSize());
    if (snapshotSize != null && configuredMax != 0) {
      configuredMax = Math.max(configuredMax, snapshotSize);
    }
    return new ScrubSettings(
        own.is(Key.EXCLUDE),
        methodOver(own),
        own.get(Key.THREADS).orElse(base.threads()),
        own.get(Key.MODE).orElse(base.mode()),
        maxReadRate != null ? maxReadRate : own.get(Key.MAX_READ_RATE).orElse(base.maxReadRate()),
        snapshotSize != null
            ? snapshotSize
            : own.get(Key.SNAPSHOT_SIZE).orElse(base.snapshotSize()),
        maxSnapshotSize != null ? maxSnapshotSize : configuredMax,
        maxDuration != null ? maxDuration : own.get(Key.MAX_DURATION).orElse(base.maxDuration()),
        trim || own.is(Key.TRIM),
        media || own.is(Key.MEDIA),
        Math.min(giveUp, own.get(Key.THIN_REFUSE_PERCENT).orElse(base.thinRefusePercent())),
        giveUp,
        own.get(Key.SPOOL_DIR).orElse(stateDirectory),
        disk);
  }

  private Method methodOver(Config own) {
    if (method != null) {
      return method;
    }
    boolean sized = snapshotSize != null || maxSnapshotSize != null;
    return sized ? Method.SNAPSHOT : own.get(Key.METHOD).orElse(ScrubSettings.DEFAULT.method());
  }
}
