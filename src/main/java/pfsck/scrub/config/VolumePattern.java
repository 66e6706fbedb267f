package pfsck.scrub.config;

import java.io.IOException;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Collection;
import java.util.Locale;
import java.util.StringJoiner;
import java.util.regex.Pattern;

/**
 * How an admin names volumes: a mount point, a device path, {@code vg/lv} or {@code UUID=...}, in
 * which {@code *} stands for any text.
 */
public record VolumePattern(String text) {
  private static final String UUID = "UUID=";

  /** Throws an IllegalArgumentException if the text cannot be the name of any volume. */
  public static VolumePattern parse(String typed) {
    if (typed.regionMatches(true, 0, UUID, 0, UUID.length())) {
      String uuid = typed.substring(UUID.length()).replace("\"", "");
      return new VolumePattern(UUID + uuid.toLowerCase(Locale.ROOT));
    }
    if (typed.matches("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}")) {
      return parse(UUID + typed);
    }
    if (!typed.contains("/") && !typed.contains("*")) {
      throw new IllegalArgumentException(
          "'" + typed + "' is not a volume; give a mount point, a device path, vg/lv or UUID=...");
    }
    String text = typed.replaceAll("/+", "/");
    boolean trailing = text.length() > 1 && text.endsWith("/");
    return new VolumePattern(trailing ? text.substring(0, text.length() - 1) : text);
  }

  /** The name that matches a file system by its UUID. */
  public static String nameOf(String uuid) {
    return UUID + uuid;
  }

  /** Whether it stands for a volume that goes by these names. */
  public boolean matches(Collection<String> names) {
    if (!text.contains("*")) {
      return names.contains(text) || names.contains(resolved());
    }
    StringJoiner expression = new StringJoiner(".*", "(?s)", "");
    for (String literal : text.split("\\*+", -1)) {
      expression.add(Pattern.quote(literal));
    }
    return names.stream().anyMatch(Pattern.compile(expression.toString()).asMatchPredicate());
  }

  /** Follows links under /dev only: a look at any other path could hang on a dead mount. */
  private String resolved() {
    try {
      return text.startsWith("/dev/") ? Path.of(text).toRealPath().toString() : text;
    } catch (IOException | InvalidPathException e) {
      return text;
    }
  }

  @Override
  public String toString() {
    return text;
  }
}
