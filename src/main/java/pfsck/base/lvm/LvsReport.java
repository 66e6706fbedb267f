package pfsck.base.lvm;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Reads what {@code lvs --reportformat json} prints. That is not always JSON: advice lands between
 * the rows, and lvm.conf can prefix each line, add a log, or drop empty fields. But each row is one
 * object on one line, so the rows are read one by one.
 */
final class LvsReport {
  static final String FIELDS =
      "lv_uuid,vg_name,lv_name,lv_size,lv_layout,lv_role,pool_lv,lv_tags,vg_free,"
          + "vg_extent_size,lv_attr,vg_attr";

  private static final String ROW_START = "{\"lv_uuid\":";
  private static final JsonFactory JSON = new JsonFactory();

  private LvsReport() {}

  /** The rows that there are, in output that may be cut short. */
  static List<LogicalVolume> rows(String output) throws IOException {
    List<LogicalVolume> volumes = new ArrayList<>();
    for (String line : output.lines().toList()) {
      int start = line.indexOf(ROW_START);
      if (start >= 0) {
        volumes.add(volume(line.substring(start)));
      }
    }
    return volumes;
  }

  static List<LogicalVolume> parse(String output) throws IOException {
    List<LogicalVolume> volumes = rows(output);
    // Output of another shape must not pass for a host without volumes.
    if (volumes.isEmpty()
        && !output.isBlank()
        && (output.contains("\"lv_uuid\"") || !output.contains("\"report\""))) {
      throw new IOException("cannot understand the output of lvs; pfsck needs LVM 2.03 or later");
    }
    return volumes;
  }

  private static LogicalVolume volume(String line) throws IOException {
    Map<String, String> row = new HashMap<>();
    try (JsonParser parser = JSON.createParser(line)) {
      parser.nextToken();
      while (parser.nextToken() == JsonToken.FIELD_NAME) {
        row.put(parser.currentName(), parser.nextTextValue());
      }
      return new LogicalVolume(
          VolumeName.parse(text(row, "vg_name") + "/" + text(row, "lv_name"))
              .orElseThrow(() -> new IOException("not a volume's name")),
          text(row, "lv_uuid"),
          Long.parseLong(text(row, "lv_size")),
          words(row, "lv_layout"),
          words(row, "lv_role"),
          text(row, "pool_lv"),
          words(row, "lv_tags"),
          Long.parseLong(text(row, "vg_free")),
          Long.parseLong(text(row, "vg_extent_size")),
          text(row, "lv_attr"),
          text(row, "vg_attr"));
    } catch (IOException | NumberFormatException e) {
      throw new IOException("cannot understand this row of lvs: " + line, e);
    }
  }

  private static String text(Map<String, String> row, String field) {
    String value = row.get(field);
    return value == null ? "" : value;
  }

  private static List<String> words(Map<String, String> row, String field) {
    String text = text(row, field);
    return text.isEmpty() ? List.of() : List.of(text.split(","));
  }
}
