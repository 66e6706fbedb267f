package pfsck.scrub.run;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import pfsck.check.report.Report;
import pfsck.scrub.live.JournalUse;
import pfsck.scrub.source.SnapshotUse;
import pfsck.scrub.volume.Method;
import pfsck.scrub.volume.Volume;

/**
 * What became of one volume.
 *
 * @param report inconclusive, with the reason, unless the kind is SCRUBBED and the check finished
 * @param view null unless the scrub began, or was planned by a dry run
 * @param notes what else was done, or failed, after the verdict: whole sentences
 */
public record Outcome(
    Volume volume,
    Kind kind,
    Report report,
    Instant started,
    Duration elapsed,
    @Nullable View view,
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
    /** The chosen method cannot scrub the volume. */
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

  /** How the volume was seen. A scrub that lost its snapshot and followed the journal has both. */
  public record View(@Nullable SnapshotUse snapshot, @Nullable JournalUse journal) {
    /** The method that gave the verdict. */
    public Method method() {
      return journal != null ? Method.JOURNAL : Method.SNAPSHOT;
    }

    boolean snapshotLeft() {
      return snapshot != null && snapshot.left();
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
  static Outcome without(Volume volume, Kind kind, String reason, @Nullable View view) {
    return new Outcome(
        volume,
        kind,
        Report.notChecked(reason),
        Instant.now(),
        Duration.ZERO,
        view,
        BootCheck.UNCHANGED,
        List.of());
  }

  /** The label of the method that was used or planned, if any was. */
  public @Nullable String method() {
    return view == null ? null : view.method().label();
  }

  public boolean snapshotLeft() {
    return view != null && view.snapshotLeft();
  }
}
