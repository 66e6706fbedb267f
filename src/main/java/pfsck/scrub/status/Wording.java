package pfsck.scrub.status;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import pfsck.base.text.Durations;
import pfsck.base.text.Numbers;
import pfsck.ext4.problem.Name;
import pfsck.scrub.history.ProgressFile;

/** Times, names and tables for people. */
final class Wording {
  private Wording() {}

  /** Such as {@code 3 days ago}. */
  static String ago(Instant then, Instant now) {
    long seconds = Duration.between(then, now).toSeconds();
    if (seconds < -60) {
      return "in the future, by this clock";
    }
    if (seconds < 120) {
      return Numbers.counted(Math.max(0, seconds), "second") + " ago";
    }
    if (seconds < 2 * 3600) {
      return seconds / 60 + " minutes ago";
    }
    return seconds < 2 * 86_400 ? seconds / 3600 + " hours ago" : seconds / 86_400 + " days ago";
  }

  /** Such as {@code 1.2s} or {@code 4m10s}. */
  static String took(Duration duration) {
    long tenths = (duration.toMillis() + 50) / 100;
    return tenths < 600 ? tenths / 10 + "." + tenths % 10 + "s" : Durations.format(duration);
  }

  static String running(ProgressFile progress, Instant now) {
    Duration left = progress.remaining(now);
    return ("A scrub is running as process "
            + progress.pid()
            + ": "
            + progress.percent()
            + "% done")
        + (", begun " + ago(progress.started(), now))
        + (left == null ? "." : ", about " + Durations.format(left) + " to go.");
  }

  /** Text that stays on one line, and does nothing to a terminal. */
  static String printable(String text) {
    return Name.of(text).toString();
  }

  /** Lines in which the cells of each column are aligned. */
  static List<String> table(List<List<String>> rows) {
    int[] widths = new int[rows.get(0).size()];
    for (List<String> row : rows) {
      for (int column = 0; column < widths.length; column++) {
        widths[column] = Math.max(widths[column], row.get(column).length());
      }
    }
    return rows.stream().map(row -> aligned(row, widths)).toList();
  }

  private static String aligned(List<String> row, int[] widths) {
    StringBuilder line = new StringBuilder();
    for (int column = 0; column < widths.length; column++) {
      line.append(Numbers.padRight(row.get(column), widths[column] + 2));
    }
    return line.toString().stripTrailing();
  }
}
