package pfsck.scrub.notify;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import pfsck.base.host.Command;
import pfsck.scrub.config.Config;
import pfsck.scrub.config.ConfigException;
import pfsck.scrub.config.Key;

/** Sends messages by sendmail and to the admin's command. One's failure does not stop the other. */
public final class Notifier {
  private static final Duration DEADLINE = Duration.ofMinutes(2);
  private static final int KEPT_OUTPUT = 4096;

  private final String to;
  private final String from;
  private final String command;
  private final String path;
  private final Duration deadline;

  public Notifier(Config config) {
    this(config, Command.PATH, DEADLINE);
  }

  /** Looks for sendmail on {@code path}. */
  Notifier(Config config, String path, Duration deadline) {
    this.to = config.get(Key.MAIL_TO).orElse("");
    this.from = config.get(Key.MAIL_FROM).orElse("");
    this.command = config.get(Key.NOTIFY_COMMAND).orElse("");
    this.path = path;
    this.deadline = deadline;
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

  /** Returns a line for each way that failed. */
  public List<String> sendTest() {
    return isConfigured()
        ? send(Message.test())
        : List.of("there is nobody to notify; set mail-to or notify-command in /etc/pfsck.conf");
  }

  public boolean isConfigured() {
    return !to.isEmpty() || !command.isEmpty();
  }

  /** Returns a line for each way that failed. */
  public List<String> send(Message message) {
    List<String> failures = new ArrayList<>();
    if (!to.isEmpty()) {
      try {
        run("sendmail", sendmail(), Map.of(), Mail.compose(message, to, from));
      } catch (IOException e) {
        failures.add("cannot mail " + to + ": " + e.getMessage());
      }
    }
    if (!command.isEmpty()) {
      try {
        // The shell sees only the admin's own text. Names from the host are in the environment.
        run(
            "notify-command",
            List.of("/bin/sh", "-c", command),
            message.environment(),
            message.body());
      } catch (IOException e) {
        failures.add(String.valueOf(e.getMessage()));
      }
    }
    return failures;
  }

  private List<String> sendmail() throws IOException {
    for (String directory : path.split(":", -1)) {
      File program = new File(directory, "sendmail");
      if (program.canExecute()) {
        List<String> arguments = new ArrayList<>(List.of(program.getPath(), "-oi"));
        arguments.addAll(from.isEmpty() ? List.of() : List.of("-f", from));
        arguments.addAll(List.of(to.split(", ", -1)));
        return arguments;
      }
    }
    throw new IOException("sendmail is not installed; install a mail transport agent");
  }

  private void run(String name, List<String> arguments, Map<String, String> variables, String input)
      throws IOException {
    ProcessBuilder builder = new ProcessBuilder(arguments).redirectErrorStream(true);
    builder.environment().keySet().retainAll(List.of("HOME", "TZ"));
    builder.environment().putAll(Map.of("PATH", path, "LC_ALL", "C.UTF-8"));
    builder.environment().putAll(variables);
    Process process = builder.directory(new File("/")).start();
    // Either pipe may fill, or stay open in a child that outlives the program.
    @SuppressWarnings("JdkObsolete") // another thread appends to it
    StringBuffer output = new StringBuffer();
    background(() -> feed(process, input));
    Thread reader = background(() -> drain(process, output));
    try {
      if (!process.waitFor(deadline.toMillis(), TimeUnit.MILLISECONDS)) {
        List<ProcessHandle> children = process.descendants().toList();
        process.toHandle().destroyForcibly();
        children.forEach(ProcessHandle::destroyForcibly);
        throw new IOException(name + " did not finish within " + deadline.toSeconds() + " seconds");
      }
      if (process.exitValue() != 0) {
        reader.join(1000);
        new Command.Result(name, process.exitValue(), output.toString(), "").orThrow();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IOException(name + " was interrupted", e);
    }
  }

  private static Thread background(Runnable work) {
    Thread thread = new Thread(work, "pfsck-notify");
    thread.setDaemon(true);
    thread.start();
    return thread;
  }

  private static void feed(Process process, String input) {
    try (OutputStream in = process.getOutputStream()) {
      in.write(input.getBytes(StandardCharsets.UTF_8));
    } catch (IOException e) {
      return; // A command need not read its input.
    }
  }

  private static void drain(Process process, StringBuffer output) {
    try (InputStream out = process.getInputStream()) {
      output.append(new String(out.readNBytes(KEPT_OUTPUT), StandardCharsets.UTF_8));
      out.transferTo(OutputStream.nullOutputStream());
    } catch (IOException e) {
      output.append(" (the rest of its output was lost)");
    }
  }
}
