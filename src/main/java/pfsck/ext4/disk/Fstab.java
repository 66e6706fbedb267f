package pfsck.ext4.disk;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import pfsck.base.host.Mount;

/** One line of /etc/fstab, or of the file that {@code FSTAB_FILE} names, as for fsck(8). */
public record Fstab(String source, Path point, List<String> options) {
  private static final int OPTIONS_FIELD = 3;

  /** The lines that have a mount point. A missing or unreadable file has none. */
  public static List<Fstab> all() {
    String named = System.getenv("FSTAB_FILE");
    try {
      byte[] text = Files.readAllBytes(Path.of(named == null ? "/etc/fstab" : named));
      return parse(new String(text, StandardCharsets.UTF_8));
    } catch (IOException unreadable) {
      return List.of();
    }
  }

  static List<Fstab> parse(String text) {
    List<Fstab> lines = new ArrayList<>();
    for (String line : text.split("\n", -1)) {
      String[] fields = line.strip().split("\\s+", -1);
      if (fields.length >= 2 && !fields[0].startsWith("#") && fields[1].startsWith("/")) {
        String options = fields.length > OPTIONS_FIELD ? fields[OPTIONS_FIELD] : "";
        lines.add(
            new Fstab(
                Mount.unescape(fields[0]),
                Path.of(Mount.unescape(fields[1])).normalize(),
                List.of(options.split(",", -1))));
      }
    }
    return lines;
  }

  /** The value of an option such as {@code offset=}. */
  Optional<String> option(String prefix) {
    return options.stream()
        .filter(option -> option.startsWith(prefix))
        .map(option -> option.substring(prefix.length()))
        .findFirst();
  }
}
