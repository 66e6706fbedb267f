package pfsck.scrub.notify;

import java.util.Locale;
import org.jspecify.annotations.Nullable;
import pfsck.scrub.history.Origin;
import pfsck.scrub.history.ScrubRecord;
import pfsck.scrub.history.VolumeHistory;

/** Why the admin is told. Notify commands rely on the names. */
public enum Event {
  DAMAGE,
  INCONCLUSIVE,
  RECOVERED,
  /** The kernel has recorded errors, and no scrub has more to say. */
  KERNEL_ERRORS,
  STOPPED,
  TEST;

  /** What this scrub, following {@code past}, calls for; null for silence. */
  public static @Nullable Event of(ScrubRecord record, VolumeHistory past, int inconclusiveLimit) {
    if (record.isDamage()) {
      return DAMAGE;
    }
    if (!record.isConclusive()) {
      return record.inconclusiveInARow() >= inconclusiveLimit ? INCONCLUSIVE : null;
    }
    // A repair tells nobody, so the news of the recovery is still due.
    ScrubRecord standing = past.newest(it -> it.isConclusive() && !it.is(Origin.Kind.REPAIR));
    boolean alarmed =
        (standing != null && standing.isDamage()) || past.inconclusiveInARow() >= inconclusiveLimit;
    return alarmed ? RECOVERED : null;
  }

  String label() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
