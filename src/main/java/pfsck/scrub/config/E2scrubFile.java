package pfsck.scrub.config;

import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import pfsck.base.host.FileErrors;

/**
 * The settings in e2scrub.conf. That file is a shell script, and is never run: only its plain
 * assignments are taken. It belongs to another tool, so what is wrong in it is never an error.
 */
final class E2scrubFile {
  private static final String PERIODIC = "periodic_e2scrub";
  private static final Map<String, Key<?>> KEYS =
      Map.of(
          "snap_size_mb", Key.SNAPSHOT_SIZE,
          "fstrim", Key.TRIM,
          "scrub_all", Key.INCLUDE_UNMOUNTED,
          "recipient", Key.MAIL_TO,
          "sender", Key.MAIL_FROM);
  private static final List<String> OPENERS = List.of("if", "case", "for", "while", "until");
  private static final List<String> CLOSERS = List.of("fi", "esac", "done", "}");

  final Map<String, Object> values = new HashMap<>();
  final List<String> notices = new ArrayList<>();
  boolean periodic;

  private int depth;

  E2scrubFile(Path file) {
    try {
      List<String> lines = Lines.read(file);
      for (int number = 1; number <= lines.size(); number++) {
        try {
          for (String statement : Lines.withoutComment(lines.get(number - 1)).split(";", -1)) {
            read(statement.strip());
          }
        } catch (IllegalArgumentException e) {
          notices.add(file + ", line " + number + " is ignored: " + e.getMessage());
        }
      }
    } catch (NoSuchFileException e) {
      periodic = false;
    } catch (IOException e) {
      notices.add(file + " is ignored: " + FileErrors.cause(e));
    }
  }

  private void read(String statement) {
    String word = statement.split(" ", 2)[0];
    if (OPENERS.contains(word) || statement.endsWith("{")) {
      depth++;
    } else if (CLOSERS.contains(word)) {
      depth = Math.max(0, depth - 1);
    }
    String[] sides = statement.replaceFirst("^(export|readonly) +", "").split("=", 2);
    String name = sides[0].strip();
    Key<?> key = KEYS.get(name);
    if (sides.length < 2 || (key == null && !name.equals(PERIODIC))) {
      return;
    }
    String value = Lines.unquoted(sides[1]);
    if (depth > 0 || value.contains("$") || value.contains("`")) {
      throw new IllegalArgumentException(name + " needs a shell; set it in pfsck.conf");
    }
    if (key == null) {
      periodic = value.equals("1");
    } else {
      values.put(key.name(), key.reader().apply(value));
    }
  }
}
