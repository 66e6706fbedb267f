package pfsck.scrub.notify;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import pfsck.base.host.Command;
import pfsck.scrub.config.Config;
import pfsck.scrub.config.ConfigException;
import pfsck.scrub.config.Key;

/**
 * Sends messages to the admin's command and by mail. One way's failure does not stop the other.
 *
 * <p>A mailer queues under /var, so it fails just when the kernel has stopped that file system. The
 * command goes first for that reason, mail can go straight to a server, and news of the kernel's
 * errors that got out no other way is written to every terminal.
 */
public final class Notifier {
  private static final Duration DEADLINE = Duration.ofMinutes(2);

  private final Config config;
  private final Programs programs;

  public Notifier(Config config) {
    this(config, Command.PATH, DEADLINE);
  }

  /** Looks for sendmail and the other programs on {@code path}. */
  Notifier(Config config, String path, Duration deadline) {
    this.config = config;
    this.programs = new Programs(path, deadline);
  }

  /**
   * Sends as this configuration file says, or the host's if it is null. If the file is broken, each
   * message fails: the queue must be emptied all the same, or systemd would run us for ever.
   */
  public static Function<Message, List<String>> sender(@Nullable Path configFile) {
    try {
      return new Notifier(Config.load(configFile))::send;
    } catch (ConfigException e) {
      return message -> List.of(String.valueOf(e.getMessage()));
    }
  }

  /** Tries every way that is configured, the fallback too. Returns a line for each that failed. */
  public List<String> sendTest() {
    if (!isConfigured()) {
      return List.of("there is nobody to notify; set mail-to or notify-command in /etc/pfsck.conf");
    }
    List<String> failures = new ArrayList<>();
    deliver(Message.test(), true, failures);
    return failures;
  }

  public boolean isConfigured() {
    return !setting(Key.MAIL_TO).isEmpty() || !setting(Key.NOTIFY_COMMAND).isEmpty();
  }

  /** Returns a line for each way that failed. */
  public List<String> send(Message message) {
    List<String> failures = new ArrayList<>();
    if (!deliver(message, false, failures) && message.isOfErrors()) {
      attempt("cannot write to the terminals: ", () -> wall(message), failures);
    }
    return failures;
  }

  /** Whether any way took the message. */
  private boolean deliver(Message message, boolean fallbackToo, List<String> failures) {
    String command = setting(Key.NOTIFY_COMMAND);
    boolean ran = !command.isEmpty() && attempt("", () -> run(command, message), failures);
    String to =
        config.get(Key.MAIL_TO).orElse(command.isEmpty() && message.isOfErrors() ? "root" : "");
    if (to.isEmpty()) {
      return ran;
    }
    String cannot = "cannot mail " + to;
    boolean mailed = attempt(cannot + ": ", () -> sendmail(to, message), failures);
    String server = setting(Key.FALLBACK_SMTP);
    if (!server.isEmpty() && (fallbackToo || !mailed)) {
      mailed |=
          attempt(cannot + " through " + server + ": ", () -> smtp(server, to, message), failures);
    }
    return ran || mailed;
  }

  private interface Way {
    void send() throws IOException;
  }

  private static boolean attempt(String complaint, Way way, List<String> failures) {
    try {
      way.send();
      return true;
    } catch (IOException e) {
      failures.add(complaint + e.getMessage());
      return false;
    }
  }

  /** The shell sees only the admin's own text. Names from the host are in the environment. */
  private void run(String command, Message message) throws IOException {
    programs.run(
        "notify-command", List.of("/bin/sh", "-c", command), message.environment(), message.body());
  }

  private void sendmail(String to, Message message) throws IOException {
    String from = setting(Key.MAIL_FROM);
    List<String> arguments = new ArrayList<>();
    arguments.add(programs.find("sendmail", "install a mail transport agent"));
    arguments.addAll(from.isEmpty() ? List.of("-oi") : List.of("-oi", "-f", from));
    arguments.addAll(List.of(to.split(", ", -1)));
    programs.run("sendmail", arguments, Map.of(), Mail.compose(message, to, from));
  }

  private void smtp(String server, String to, Message message) throws IOException {
    String from = setting(Key.MAIL_FROM).isEmpty() ? "root" : setting(Key.MAIL_FROM);
    String sender = from.contains("@") ? from : from + "@" + Message.hostName();
    List<String> arguments = new ArrayList<>();
    arguments.add(programs.find("curl", "install it, since fallback-smtp needs it"));
    arguments.addAll(List.of("-q", "--silent", "--show-error", "--globoff", "--url", server));
    arguments.addAll(List.of("--upload-file", "-", "--mail-from", sender));
    for (String recipient : to.split(", ", -1)) {
      arguments.addAll(List.of("--mail-rcpt", recipient));
    }
    if (server.startsWith("smtps:")) {
      // Only where the password is encrypted on its way.
      arguments.add("--netrc-optional");
    }
    // No mailer adds the date for us, or ends the lines as SMTP wants.
    String date =
        DateTimeFormatter.RFC_1123_DATE_TIME.format(Instant.now().atOffset(ZoneOffset.UTC));
    String mail = "Date: " + date + "\n" + Mail.compose(message, to, sender);
    programs.run("curl", arguments, Map.of(), mail.replace("\n", "\r\n"));
  }

  private void wall(Message message) throws IOException {
    String wall = programs.find("wall", "set mail-to or notify-command in /etc/pfsck.conf");
    // Some versions keep the text in a file until they have read it all.
    programs.run("wall", List.of(wall), Map.of("TMPDIR", "/run"), message.body());
  }

  private String setting(Key<String> key) {
    return config.get(key).orElse("");
  }
}
