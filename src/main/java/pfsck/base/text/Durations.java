package pfsck.base.text;

import java.time.Duration;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Lengths of time as people type them. */
public final class Durations {
  private static final Pattern PART = Pattern.compile("\\G(\\d+(?:\\.\\d+)?) ?([smhdw]|$) ?");
  private static final String UNITS = "dhms";
  private static final long[] SECONDS = {86_400, 3600, 60, 1};
  private static final long WEEK = 7 * 86_400;
  private static final long LONGEST = 5200 * WEEK;

  private Durations() {}

  /**
   * Reads {@code 90s}, {@code 10m}, {@code 1h30m}, {@code 2d} and the like. A bare number is
   * seconds.
   *
   * @throws IllegalArgumentException with a line for the user
   */
  public static Duration parse(String text) {
    String words = text.toLowerCase(Locale.ROOT).replace("sec", "s").replace("min", "m");
    Matcher part = PART.matcher(words);
    double seconds = 0;
    int end = 0;
    // In 1h30 the 30 could mean minutes or seconds, so a bare number must stand alone.
    while (part.find() && (end == 0 || !part.group(2).isEmpty())) {
      seconds += Double.parseDouble(part.group(1)) * (double) unit(part.group(2));
      end = part.end();
    }
    if (end == 0 || end < words.length()) {
      throw new IllegalArgumentException(
          "'"
              + text
              + "' is not a length of time; give a number and a unit, such as 90s, 10m or 2h");
    }
    if (seconds > LONGEST) {
      throw new IllegalArgumentException("'" + text + "' is too long a time");
    }
    return Duration.ofMillis((long) Math.ceil(seconds * 1000));
  }

  private static long unit(String name) {
    return name.equals("w") ? WEEK : name.isEmpty() ? 1 : SECONDS[UNITS.indexOf(name)];
  }

  /** Such as {@code 1h30m}, rounded up to whole seconds. */
  public static String format(Duration duration) {
    long left = (duration.toMillis() + 999) / 1000;
    StringBuilder text = new StringBuilder();
    for (int i = 0; i < SECONDS.length; i++) {
      if (left >= SECONDS[i]) {
        text.append(left / SECONDS[i]).append(UNITS.charAt(i));
        left %= SECONDS[i];
      }
    }
    return text.isEmpty() ? "0s" : text.toString();
  }
}
