package pfsck.scrub.react;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import pfsck.base.host.DurableFile;
import pfsck.base.text.Json;
import pfsck.scrub.history.ErrorMark;
import pfsck.scrub.notify.Message;

/**
 * The messages about kernel errors that wait for a scrub's verdict, one for each device by its
 * kernel name. Whoever removes one must send it: the scrub, joined to its own message, or else the
 * reaction. That is how the admin is told exactly once, whatever becomes of the scrub.
 */
public final class Incidents {
  private static final String ENDING = ".incident";

  /**
   * One waiting message.
   *
   * @param errors how many the kernel had recorded
   * @param opened how long after the boot
   */
  record Incident(Message message, long errors, Duration opened) {}

  final Path folder;

  /** They are kept in memory, since the stopped file system may be the one that holds /var. */
  public Incidents(Path runDirectory) {
    folder = runDirectory.resolve("errors");
  }

  void open(String device, Incident incident) throws IOException {
    Json json =
        new Json()
            .put("format", 1)
            .put("errors", incident.errors)
            .put("opened", incident.opened)
            .putAll(incident.message.toJson());
    DurableFile.write(folder.resolve(device + ENDING), json.line(), DurableFile.PRIVATE);
  }

  List<String> devices() {
    String[] names = Objects.requireNonNullElse(folder.toFile().list(), new String[0]);
    return List.of(names).stream()
        .filter(name -> name.endsWith(ENDING))
        .map(name -> name.substring(0, name.length() - ENDING.length()))
        .sorted()
        .toList();
  }

  @Nullable Incident of(String device) throws IOException {
    try {
      Json json = Json.parse(Files.readAllBytes(folder.resolve(device + ENDING)));
      return new Incident(Message.from(json), json.number("errors"), json.seconds("opened"));
    } catch (NoSuchFileException e) {
      return null;
    }
  }

  /** Takes the message, for a scrub that began at this mark and so accounts for its errors. */
  public @Nullable Message claim(String device, ErrorMark atStart) throws IOException {
    Incident incident = of(device);
    return incident == null || incident.errors > atStart.count() ? null : claim(device);
  }

  /** Null if there is none, or if another has just taken it. */
  @Nullable Message claim(String device) throws IOException {
    Incident incident = of(device);
    return incident != null && Files.deleteIfExists(folder.resolve(device + ENDING))
        ? incident.message
        : null;
  }
}
