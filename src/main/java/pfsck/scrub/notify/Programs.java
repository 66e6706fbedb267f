package pfsck.scrub.notify;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import pfsck.base.host.Command;

/**
 * Runs the programs that carry a message, and gives them its text on standard input.
 *
 * @param path where to look for them
 * @param deadline after this long a program is killed, with its children
 */
record Programs(String path, Duration deadline) {
  private static final int KEPT_OUTPUT = 4096;

  /** The program's full path. If there is none, the failure ends with {@code remedy}. */
  String find(String name, String remedy) throws IOException {
    for (String directory : path.split(":", -1)) {
      File program = new File(directory, name);
      if (program.canExecute()) {
        return program.getPath();
      }
    }
    throw new IOException(name + " is not installed; " + remedy);
  }

  void run(String name, List<String> arguments, Map<String, String> variables, String input)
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
