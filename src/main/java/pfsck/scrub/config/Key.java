package pfsck.scrub.config;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import pfsck.base.scheduler.Mode;
import pfsck.scrub.volume.Method;

/**
 * One setting of the configuration file. Files in the field use these names: never change one.
 *
 * @param perVolume whether a volume's section may hold it
 * @param reader throws an IllegalArgumentException that gives the cause
 */
public record Key<T>(String name, Class<T> type, boolean perVolume, Function<String, T> reader) {
  public static final Key<Method> METHOD = new Key<>("method", Method.class, true, Method::parse);
  public static final Key<Path> SPOOL_DIR =
      new Key<>("spool-dir", Path.class, true, Values::directory);
  public static final Key<Long> SNAPSHOT_SIZE =
      new Key<>("snapshot-size", Long.class, true, Values::size);
  public static final Key<Long> MAX_SNAPSHOT_SIZE =
      new Key<>("max-snapshot-size", Long.class, true, Values::size);
  public static final Key<Duration> MAX_DURATION =
      new Key<>("max-duration", Duration.class, true, Values::duration);
  public static final Key<Long> MAX_READ_RATE =
      new Key<>("max-read-rate", Long.class, true, Values::rate);
  public static final Key<Integer> THREADS =
      new Key<>("threads", Integer.class, true, Values::threads);
  public static final Key<Mode> MODE = new Key<>("mode", Mode.class, true, Values::mode);
  public static final Key<Boolean> TRIM = new Key<>("trim", Boolean.class, true, Values::yesOrNo);
  public static final Key<Boolean> MEDIA = new Key<>("media", Boolean.class, true, Values::yesOrNo);
  public static final Key<Integer> THIN_REFUSE_PERCENT =
      new Key<>("thin-refuse-percent", Integer.class, true, Values::percent);
  public static final Key<Integer> THIN_GIVE_UP_PERCENT =
      new Key<>("thin-give-up-percent", Integer.class, true, Values::percent);
  public static final Key<Boolean> EXCLUDE =
      new Key<>("exclude", Boolean.class, true, Values::yesOrNo);
  public static final Key<Duration> OVERDUE_AFTER =
      new Key<>("overdue-after", Duration.class, true, Values::duration);
  public static final Key<Integer> KEEP_SCRUBS =
      new Key<>("keep-scrubs", Integer.class, true, Values::count);
  public static final Key<Boolean> REACT_TO_ERRORS =
      new Key<>("react-to-errors", Boolean.class, true, Values::yesOrNo);
  public static final Key<Boolean> INCLUDE_UNMOUNTED =
      new Key<>("include-unmounted", Boolean.class, false, Values::yesOrNo);
  public static final Key<String> MAIL_TO =
      new Key<>("mail-to", String.class, false, Values::addresses);
  public static final Key<String> MAIL_FROM =
      new Key<>("mail-from", String.class, false, Values::address);
  public static final Key<String> FALLBACK_SMTP =
      new Key<>("fallback-smtp", String.class, false, Values::mailServer);
  public static final Key<String> NOTIFY_COMMAND =
      new Key<>("notify-command", String.class, false, text -> text);
  public static final Key<Integer> NOTIFY_AFTER_INCONCLUSIVE =
      new Key<>("notify-after-inconclusive", Integer.class, false, Values::count);

  static final List<Key<?>> ALL =
      List.of(
          METHOD,
          SPOOL_DIR,
          SNAPSHOT_SIZE,
          MAX_SNAPSHOT_SIZE,
          MAX_DURATION,
          MAX_READ_RATE,
          THREADS,
          MODE,
          TRIM,
          MEDIA,
          THIN_REFUSE_PERCENT,
          THIN_GIVE_UP_PERCENT,
          EXCLUDE,
          OVERDUE_AFTER,
          KEEP_SCRUBS,
          REACT_TO_ERRORS,
          INCLUDE_UNMOUNTED,
          MAIL_TO,
          MAIL_FROM,
          FALLBACK_SMTP,
          NOTIFY_COMMAND,
          NOTIFY_AFTER_INCONCLUSIVE);

  /** The key with this name, in any letter case and with _ or a space for the dash. */
  static Key<?> named(String typed) {
    String name = typed.toLowerCase(Locale.ROOT).replace('_', '-').replace(' ', '-');
    Key<?> nearest = SNAPSHOT_SIZE;
    for (Key<?> key : ALL) {
      if (key.name.equals(name)) {
        return key;
      }
      nearest = distance(name, key.name) < distance(name, nearest.name) ? key : nearest;
    }
    boolean near = distance(name, nearest.name) <= nearest.name.length() / 3;
    throw new IllegalArgumentException(
        "unknown key '"
            + typed
            + (near ? "'; did you mean " + nearest.name + "?" : "'; see man pfsck.conf"));
  }

  /** How many characters must be added, dropped or changed to turn one word into the other. */
  private static int distance(String one, String other) {
    int[] row = new int[other.length() + 1];
    for (int j = 0; j < row.length; j++) {
      row[j] = j;
    }
    for (int i = 0; i < one.length(); i++) {
      int diagonal = row[0]++;
      for (int j = 1; j < row.length; j++) {
        int changed = diagonal + (one.charAt(i) == other.charAt(j - 1) ? 0 : 1);
        diagonal = row[j];
        row[j] = Math.min(changed, Math.min(row[j], row[j - 1]) + 1);
      }
    }
    return row[other.length()];
  }
}
