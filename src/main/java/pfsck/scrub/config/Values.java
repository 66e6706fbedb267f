package pfsck.scrub.config;

import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import pfsck.base.io.RateLimitedDevice;
import pfsck.base.scheduler.Mode;
import pfsck.base.scheduler.Schedule;
import pfsck.base.text.Durations;
import pfsck.base.text.Size;

/** Readers of settings. Each throws an IllegalArgumentException that says what would be right. */
public final class Values {
  private static final int LARGEST_COUNT = 10_000;
  private static final int LARGEST_PORT = 65_535;
  private static final Pattern MAIL_SERVER =
      Pattern.compile("(smtps?://)?(\\w[\\w.-]*|\\[[\\da-f:.]+])(?::(\\d+))?/?");

  private Values() {}

  public static long rate(String text) {
    long rate = Size.parse(joined(text));
    if (rate < RateLimitedDevice.MIN_RATE) {
      throw new IllegalArgumentException("'" + text + "' is below the lowest rate, 8K");
    }
    return rate;
  }

  public static int threads(String text) {
    return upTo(Schedule.MAX_THREADS, text);
  }

  static int count(String text) {
    return upTo(LARGEST_COUNT, text);
  }

  static int percent(String text) {
    return upTo(99, text.endsWith("%") ? text.substring(0, text.length() - 1).strip() : text);
  }

  private static int upTo(int most, String text) {
    String wrong = "'" + text + "' is not a number from 1 to " + most;
    int number;
    try {
      number = Integer.parseInt(text);
    } catch (NumberFormatException e) {
      throw new IllegalArgumentException(wrong, e);
    }
    if (number < 1 || number > most) {
      throw new IllegalArgumentException(wrong);
    }
    return number;
  }

  static long size(String text) {
    long size = Size.parse(joined(text));
    if (size == 0) {
      throw new IllegalArgumentException("the size must be more than 0");
    }
    return size;
  }

  /** A bare number could be meant as seconds or as days, so only 0 may go without a unit. */
  static Duration duration(String text) {
    if (text.matches("[\\d.]*[1-9][\\d.]*")) {
      throw new IllegalArgumentException("'" + text + "' needs a unit: s, m, h, d or w");
    }
    return Durations.parse(text);
  }

  /** Drops the space between a number and its unit, but not one between digits. */
  private static String joined(String text) {
    return text.indexOf(' ') < 0 ? text : text.replaceAll("(?<=\\d) +(?=\\p{Alpha})", "");
  }

  static Mode mode(String text) {
    Mode mode = Mode.parse(text.toLowerCase(Locale.ROOT));
    if (mode == Mode.SPLIT_MANUAL) {
      throw new IllegalArgumentException("split-manual needs --split, so it is only for a flag");
    }
    return mode;
  }

  static Path directory(String text) {
    if (!text.startsWith("/")) {
      throw new IllegalArgumentException("'" + text + "' is not a full path, such as /var/tmp");
    }
    return Path.of(text);
  }

  static boolean yesOrNo(String text) {
    return switch (text.toLowerCase(Locale.ROOT)) {
      case "yes", "true", "on", "1" -> true;
      case "no", "false", "off", "0" -> false;
      default -> throw new IllegalArgumentException("'" + text + "' is neither yes nor no");
    };
  }

  /** Addresses with commas or spaces between them, as a header lists them. May be empty. */
  static String addresses(String text) {
    List<String> addresses = new ArrayList<>();
    for (String word : text.split("[,; ]", -1)) {
      if (!word.isEmpty()) {
        addresses.add(address(word));
      }
    }
    return String.join(", ", addresses);
  }

  /** A host with an optional port, as an smtp:// or smtps:// URL. May be empty. */
  static String mailServer(String text) {
    Matcher server = MAIL_SERVER.matcher(text.toLowerCase(Locale.ROOT));
    if (server.matches()) {
      String port = server.group(3) == null ? "" : ":" + upTo(LARGEST_PORT, server.group(3));
      return Objects.requireNonNullElse(server.group(1), "smtp://") + server.group(2) + port;
    }
    if (text.isEmpty()) {
      return text;
    }
    throw new IllegalArgumentException(
        "'" + text + "' is not a mail server, such as mail.example.org or smtps://example.org:465");
  }

  /** A bare address, which no mailer can take for an option, a file or a pipe. May be empty. */
  static String address(String text) {
    if (!text.isEmpty() && !text.matches("\\w[\\w.+=%'-]*(@\\w[\\w.-]*)?")) {
      throw new IllegalArgumentException(
          "'" + text + "' is not a bare mail address, such as root or ops@example.org");
    }
    return text;
  }
}
