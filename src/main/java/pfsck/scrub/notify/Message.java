package pfsck.scrub.notify;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import pfsck.base.text.Json;
import pfsck.ext4.problem.Name;
import pfsck.ext4.problem.Severity;
import pfsck.scrub.history.Identity;
import pfsck.scrub.history.ScrubRecord;

/**
 * One notification.
 *
 * @param facts a value for each of {@link #FACTS}, empty where there is none
 */
public record Message(Map<String, String> facts, String body) {
  private static final List<String> FACTS =
      List.of(
          "event",
          "subject",
          "host",
          "volume",
          "mount_point",
          "uuid",
          "verdict",
          "reason",
          "corrupt_findings",
          "minor_findings",
          "kernel_errors",
          "kernel_error_path");

  /** The message about a scrub; {@code report} is its text, as on a terminal. */
  public static Message of(Event event, ScrubRecord record, String report) {
    String news =
        switch (event) {
          case DAMAGE -> record.count(Severity.CORRUPT) > 0 ? "is corrupt" : "has minor damage";
          case INCONCLUSIVE -> "could not be scrubbed" + times(record.inconclusiveInARow());
          case KERNEL_ERRORS, STOPPED ->
              record.isConclusive()
                  ? "had kernel errors, but is clean"
                  : "has kernel errors, and could not be scrubbed";
          case RECOVERED, TEST -> "is clean again";
        };
    Map<String, String> facts = facts(event, record.identity(), news);
    facts.put("verdict", record.verdict().label());
    facts.put("reason", Objects.requireNonNullElse(record.reason(), ""));
    facts.put("corrupt_findings", Long.toString(record.count(Severity.CORRUPT)));
    facts.put("minor_findings", Long.toString(record.count(Severity.MINOR)));
    String opening = facts.get("subject") + ".\nThe scrub began at " + record.started() + ".\n\n";
    return new Message(facts, opening + report);
  }

  /**
   * The message about what the kernel has recorded.
   *
   * @param path of the file that the errors name, or empty
   */
  public static Message ofErrors(
      Identity volume, boolean stopped, long count, String path, String text) {
    Map<String, String> facts =
        stopped
            ? facts(Event.STOPPED, volume, "was stopped by the kernel")
            : facts(Event.KERNEL_ERRORS, volume, "has kernel errors");
    facts.put("kernel_errors", Long.toString(count));
    facts.put("kernel_error_path", path);
    return new Message(facts, facts.get("subject") + ".\n\n" + text);
  }

  /** This message with one more paragraph. */
  public Message plus(String paragraph) {
    return new Message(facts, body + "\n" + paragraph.stripTrailing() + "\n");
  }

  /** One message that tells of these errors, and then of the scrub that followed them. */
  public Message followedBy(Message scrub) {
    Map<String, String> merged = new LinkedHashMap<>(scrub.facts);
    facts.forEach(
        (name, value) -> merged.merge(name, value, (own, ours) -> own.isEmpty() ? ours : own));
    return new Message(
        merged, scrub.subject() + ".\n" + afterSubject() + "\n" + scrub.afterSubject());
  }

  private String afterSubject() {
    return body.substring(body.indexOf('\n') + 1);
  }

  /** Whether it tells of the kernel's errors, which must reach somebody even with no set-up. */
  boolean isOfErrors() {
    return !facts.getOrDefault("kernel_errors", "").isEmpty();
  }

  private static String times(long count) {
    return count == 1 ? "" : " " + count + " times in a row";
  }

  public static Message test() {
    return new Message(
        facts(Event.TEST, "test notification"),
        "This is a test, sent by pfsck notify --test. Nothing is wrong.\n");
  }

  private static Map<String, String> facts(Event event, Identity volume, String news) {
    Map<String, String> facts = facts(event, volume.label() + " " + news);
    facts.put("volume", volume.volume());
    facts.put("mount_point", Objects.requireNonNullElse(volume.mountPoint(), ""));
    facts.put("uuid", Objects.requireNonNullElse(volume.uuid(), ""));
    return facts;
  }

  private static Map<String, String> facts(Event event, String news) {
    Map<String, String> facts = new LinkedHashMap<>();
    FACTS.forEach(name -> facts.put(name, ""));
    String host = hostName();
    facts.put("event", event.label());
    facts.put("host", host);
    facts.put("subject", Name.of("pfsck on " + host + ": " + news).toString());
    return facts;
  }

  /** From the kernel, since a look-up could wait on the network. */
  static String hostName() {
    try {
      return Files.readString(Path.of("/proc/sys/kernel/hostname")).strip();
    } catch (IOException e) {
      return "this host";
    }
  }

  public static Message from(Json json) throws IOException {
    Map<String, String> facts = new LinkedHashMap<>();
    for (String name : FACTS) {
      facts.put(name, Objects.requireNonNullElse(json.textOrNull(name), ""));
    }
    return new Message(facts, json.text("body"));
  }

  public Json toJson() {
    Json json = new Json();
    facts.forEach(json::put);
    return json.put("body", body);
  }

  /** The subject without the host's name, for the host's own log. */
  public String news() {
    return subject().substring(subject().indexOf(": ") + 2);
  }

  /** One printable line. */
  String subject() {
    return facts.getOrDefault("subject", "");
  }

  Map<String, String> environment() {
    Map<String, String> variables = new LinkedHashMap<>();
    facts.forEach(
        (name, value) ->
            variables.put("PFSCK_" + name.toUpperCase(Locale.ROOT), value.replace('\0', ' ')));
    return variables;
  }
}
