package pfsck.scrub.run;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import pfsck.check.report.Report;
import pfsck.scrub.source.SnapshotUse;
import pfsck.scrub.volume.Volume;

/**
 * What became of one volume.
 *
 * @param report inconclusive, with the reason, unless the kind is SCRUBBED and the check finished
 * @param snapshot null if none was taken or planned
 * @param notes what else was done, or failed, after the verdict: whole sentences
 */
public record Outcome(
    Volume volume,
    Kind kind,
    Report report,
    Instant started,
    Duration elapsed,
    @Nullable SnapshotUse snapshot,
    BootCheck bootCheck,
    List<String> notes) {

  /** Only SCRUBBED says anything of the volume's health. */
  public enum Kind {
    /** A scrub was tried. It may have been refused, as for lack of space, or have given up. */
    SCRUBBED,
    /** A signal ended the scrub before its verdict. */
    CANCELLED,
    /** Another scrub has the volume. */
    BUSY,
    /** The volume cannot be snapshotted. */
    NOT_COVERED,
    /** The settings leave it out. */
    EXCLUDED,
    /** A dry run found nothing in the way. */
    PLANNED,
    /** A dry run found that the scrub would be refused. */
    WOULD_FAIL,
    /** What was typed is no ext file system. */
    BAD_TARGET;

    /** The name in reports. */
    public String label() {
      return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
  }

  /** What was done about a check at the next boot. */
  public enum BootCheck {
    UNCHANGED,
    ARMED,
    /** There is damage, but no check will run at boot. The notes say why. */
    NOT_ARMED,
    /** An earlier scrub had armed it; the admin's own setting is back. */
    RESTORED;

    /** The name in reports. */
    public String label() {
      return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
  }

  static Outcome without(Volume volume, Kind kind, String reason) {
    return without(volume, kind, reason, null);
  }

  /** The outcome of a volume that was not checked. */
  static Outcome without(Volume volume, Kind kind, String reason, @Nullable SnapshotUse snapshot) {
    return new Outcome(
        volume,
        kind,
        Report.notChecked(reason),
        Instant.now(),
        Duration.ZERO,
        snapshot,
        BootCheck.UNCHANGED,
        List.of());
  }

  public boolean snapshotLeft() {
    return snapshot != null && snapshot.left();
  }
}
