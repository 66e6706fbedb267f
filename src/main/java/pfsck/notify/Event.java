package pfsck.notify;

import java.util.Locale;
import org.jspecify.annotations.Nullable;
import pfsck.history.Past;
import pfsck.history.ScrubRecord;

/** Why the admin is told. Notify commands rely on the names. */
public enum Event {
  DAMAGE,
  INCONCLUSIVE,
  RECOVERED,
  TEST;

  /** What this scrub, following {@code past}, calls for; null for silence. */
  public static @Nullable Event of(ScrubRecord record, Past past, int inconclusiveLimit) {
    if (record.isDamage()) {
      return DAMAGE;
    }
    if (!record.isConclusive()) {
      return record.inconclusiveInARow() >= inconclusiveLimit ? INCONCLUSIVE : null;
    }
    ScrubRecord standing = past.standing();
    boolean alarmed =
        (standing != null && standing.isDamage()) || past.inconclusiveInARow() >= inconclusiveLimit;
    return alarmed ? RECOVERED : null;
  }

  String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
