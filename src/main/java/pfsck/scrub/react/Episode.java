package pfsck.scrub.react;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import pfsck.base.host.DurableFile;
import pfsck.base.text.Json;
import pfsck.scrub.history.ErrorMark;

/**
 * What has been done, since the boot, about one file system's errors.
 *
 * @param key differs for another file system, and once a repair has cleared the kernel's record
 * @param answered the errors that have had their reaction
 * @param reactions how many there have been, without a quiet day in between
 * @param notBefore the uptime at which the next reaction may come
 * @param stoppedMount the mount whose stop the admin has been told of, or empty
 */
record Episode(
    String key, ErrorMark answered, int reactions, Duration notBefore, String stoppedMount) {
  private static final Duration FIRST_PAUSE = Duration.ofMinutes(5);
  private static final Duration LONGEST_PAUSE = Duration.ofDays(1);
  private static final int GROWTH = 4;

  static Episode begin(String key) {
    return new Episode(key, ErrorMark.NONE, 0, Duration.ZERO, "");
  }

  /** The stored episode if it has this key. One that cannot be read must not silence an alarm. */
  static Episode read(Path file, String key) {
    try {
      Json json = Json.parse(Files.readAllBytes(file));
      return !json.text("key").equals(key)
          ? begin(key)
          : new Episode(
              key,
              Objects.requireNonNullElse(ErrorMark.from(json), ErrorMark.NONE),
              (int) json.number("reactions"),
              json.seconds("not_before"),
              json.text("stopped_mount"));
    } catch (IOException e) {
      return begin(key);
    }
  }

  void write(Path file) throws IOException {
    Json json =
        new Json()
            .put("format", 1)
            .put("key", key)
            .putAll(answered.toJson())
            .put("reactions", reactions)
            .put("not_before", notBefore)
            .put("stopped_mount", stoppedMount);
    DurableFile.write(file, json.line(), DurableFile.PRIVATE);
  }

  /** After one more reaction. A day of quiet beyond the pause ends a storm. */
  Episode answering(ErrorMark errors, Duration now) {
    boolean calmed = now.compareTo(notBefore.plus(LONGEST_PAUSE)) > 0;
    return new Episode(key, errors, calmed ? 1 : reactions + 1, now, stoppedMount).pausedFrom(now);
  }

  /** The pause counts from the end of a scrub, however long that took. */
  Episode pausedFrom(Duration now) {
    Duration pause = FIRST_PAUSE;
    for (int i = 1; i < reactions && pause.compareTo(LONGEST_PAUSE) < 0; i++) {
      pause = pause.multipliedBy(GROWTH);
    }
    pause = pause.compareTo(LONGEST_PAUSE) < 0 ? pause : LONGEST_PAUSE;
    return new Episode(key, answered, reactions, now.plus(pause), stoppedMount);
  }

  Episode withStop(String mount) {
    return new Episode(key, answered, reactions, notBefore, mount);
  }
}
