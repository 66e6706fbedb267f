package pfsck.scrub.react;

import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import pfsck.base.cancel.CancelledException;
import pfsck.base.host.Installation;

/**
 * A scrub in a process of its own. It runs at idle priority and may take hours, while the reaction
 * stays free to report the next file system that stops.
 */
public final class ScrubProcess {
  private static final int LONGEST_OUTPUT = 2000;

  final String device;
  private final Path output;
  private final Process process;

  /** Starts {@code command} with the volume's name as its last argument. */
  ScrubProcess(List<String> command, String volume, String device, Path output) throws IOException {
    this.device = device;
    this.output = output;
    List<String> arguments = new ArrayList<>(command);
    arguments.add(volume);
    process =
        new ProcessBuilder(arguments)
            .redirectInput(new File("/dev/null"))
            .redirectErrorStream(true)
            .redirectOutput(output.toFile())
            .start();
  }

  /** The command that scrubs in the sandbox of pfsck-scrub@.service, and waits for it. */
  public static List<String> inUnit() {
    String unit = "$(systemd-escape --template pfsck-scrub@.service -- \"$1\")";
    return List.of("/bin/sh", "-c", "exec systemctl start -- \"" + unit + "\"", "sh");
  }

  /** The command that scrubs with these options. */
  public static List<String> direct(List<String> options) throws IOException {
    List<String> command = new ArrayList<>();
    command.addAll(List.of(Installation.launcher().toString(), "scrub", "--quiet"));
    command.addAll(options);
    command.addAll(List.of("--queue-notifications", "--"));
    return command;
  }

  boolean endsWithin(Duration time) {
    try {
      return process.waitFor(time.toMillis(), TimeUnit.MILLISECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new CancelledException();
    }
  }

  /** The end of what it printed. Call it once, after it has ended. */
  String takeOutput() throws IOException {
    String text = new String(Files.readAllBytes(output), StandardCharsets.UTF_8);
    Files.delete(output);
    return text.substring(Math.max(0, text.length() - LONGEST_OUTPUT));
  }
}
