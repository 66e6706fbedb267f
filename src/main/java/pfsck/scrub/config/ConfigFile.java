package pfsck.scrub.config;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

/** The syntax of pfsck.conf: {@code key = value} lines, first the defaults and then sections. */
final class ConfigFile {
  private static final Set<String> DEFAULT_HEADINGS = Set.of("default", "defaults", "global");

  final Map<String, Object> defaults = new HashMap<>();
  final List<Section> sections = new ArrayList<>();

  private final Map<String, Integer> linesOfKeys = new HashMap<>();
  private Map<String, Object> current = defaults;
  private boolean inSection;

  ConfigFile(Path file, List<String> lines) throws ConfigException {
    for (int number = 1; number <= lines.size(); number++) {
      String origin = file + ", line " + number;
      try {
        read(lines.get(number - 1), number, origin);
      } catch (IllegalArgumentException e) {
        throw new ConfigException(origin + ": " + e.getMessage(), e);
      }
    }
  }

  private void read(String typed, int number, String origin) {
    String line = typed.startsWith(";") ? "" : Lines.withoutComment(typed);
    if (line.chars().anyMatch(c -> c == Lines.UNDECODABLE || Character.isISOControl(c))) {
      throw new IllegalArgumentException("this is not UTF-8 text; save the file as UTF-8");
    }
    if (line.startsWith("[")) {
      heading(line, origin);
    } else if (!line.isEmpty()) {
      int equals = line.indexOf('=');
      if (equals < 1) {
        throw new IllegalArgumentException("expected 'key = value' or '[volume]'");
      }
      Key<?> key = Key.named(Lines.unquoted(line.substring(0, equals)));
      try {
        set(key, Lines.unquoted(line.substring(equals + 1)), number, origin);
      } catch (IllegalArgumentException e) {
        throw new IllegalArgumentException(key.name() + ": " + e.getMessage(), e);
      }
    }
  }

  private void heading(String line, String origin) {
    if (!line.endsWith("]")) {
      throw new IllegalArgumentException("a heading must end with ]");
    }
    String name = Lines.unquoted(line.substring(1, line.length() - 1));
    inSection = !DEFAULT_HEADINGS.contains(name.toLowerCase(Locale.ROOT));
    current = inSection ? section(name, origin) : defaults;
    linesOfKeys.clear();
  }

  private Map<String, Object> section(String name, String origin) {
    Section section = new Section(origin, VolumePattern.parse(name));
    sections.add(section);
    return section.values();
  }

  private void set(Key<?> key, String value, int number, String origin) {
    if (key.equals(Key.EXCLUDE) && (!inSection || value.contains("/"))) {
      section(value, origin).put(key.name(), true);
      return;
    }
    if (inSection && !key.perVolume()) {
      throw new IllegalArgumentException("it is for the whole host; put it above the first [...]");
    }
    Object parsed = key.reader().apply(value);
    Object earlier = current.put(key.name(), parsed);
    Integer earlierLine = linesOfKeys.put(key.name(), number);
    if (earlier != null && !earlier.equals(parsed)) {
      throw new IllegalArgumentException(
          "it already has another value, "
              + (earlierLine == null ? "above" : "on line " + earlierLine));
    }
    if (current.get(Key.SNAPSHOT_SIZE.name()) instanceof Long first
        && current.get(Key.MAX_SNAPSHOT_SIZE.name()) instanceof Long most
        && first > most) {
      throw new IllegalArgumentException("snapshot-size is more than max-snapshot-size");
    }
  }
}
