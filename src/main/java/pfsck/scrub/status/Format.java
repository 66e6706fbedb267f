package pfsck.scrub.status;

import java.util.Locale;

/** The ways to print a {@link Health}. */
public enum Format {
  TEXT,
  JSON,
  NAGIOS,
  PROMETHEUS;

  /** Throws an IllegalArgumentException that lists the formats. */
  public static Format parse(String text) {
    for (Format format : values()) {
      if (format.name().equals(text.toUpperCase(Locale.ROOT))) {
        return format;
      }
    }
    throw new IllegalArgumentException(
        "'" + text + "' is not a format; use text, json, nagios or prometheus");
  }

  /** The whole output, each line ended. */
  public String render(Health health) {
    return switch (this) {
      case TEXT -> TextStatus.render(health);
      case JSON -> JsonStatus.render(health);
      case NAGIOS -> NagiosStatus.render(health);
      case PROMETHEUS -> new PrometheusStatus(health).render();
    };
  }
}
