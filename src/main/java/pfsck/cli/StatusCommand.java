package pfsck.cli;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import pfsck.base.host.DurableFile;
import pfsck.base.host.FileErrors;
import pfsck.scrub.status.Format;
import pfsck.scrub.status.Health;
import pfsck.scrub.status.HostHealth;
import pfsck.scrub.status.Level;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** {@code pfsck status}. */
@Command(
    name = "status",
    description =
        "Show each volume's health, from its scrubs and the kernel's errors. Needs no root.",
    exitCodeListHeading = "%nExit status (with --format prometheus, 0 once it has printed):%n",
    exitCodeList = {
      "0:Healthy.",
      "1:Warning: minor damage, new kernel errors, overdue, never scrubbed or inconclusive.",
      "2:Corrupt, or stopped by the kernel.",
      "3:The records or the configuration cannot be read.",
      "16:Wrong usage."
    })
@SuppressWarnings("NullAway.Init")
final class StatusCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Option(
      names = {"-q", "--quiet"},
      description = "Print nothing while all is healthy, so that cron mails only trouble.")
  boolean quiet;

  @Option(names = "--json", description = "The same as --format json.")
  boolean json;

  @Option(
      names = "--format",
      paramLabel = "FORMAT",
      converter = ToFormat.class,
      completionCandidates = Formats.class,
      description = "One of text, json, nagios and prometheus. Default: text.")
  @Nullable Format format;

  @Option(
      names = {"-o", "--output"},
      paramLabel = "FILE",
      description = "Replace FILE with the output, atomically, as a textfile collector needs.")
  @Nullable Path output;

  @Mixin StateOptions state;
  @Mixin ConfigOption config;

  static final class ToFormat extends Converters.Parsing<Format> {
    @Override
    Format parse(String text) {
      return Format.parse(text);
    }
  }

  static final class Formats implements Iterable<String> {
    @Override
    public Iterator<String> iterator() {
      return List.of("text", "json", "nagios", "prometheus").iterator();
    }
  }

  @Override
  public Integer call() {
    if (json && format != null && format != Format.JSON) {
      throw new ParameterException(spec.commandLine(), "give --json or --format, not both");
    }
    Format chosen = format != null ? format : json ? Format.JSON : Format.TEXT;
    Health health =
        HostHealth.of(config::load, state::read, StateOptions.RUN_DIRECTORY, state.targets);
    try {
      if (output != null) {
        save(output, chosen.render(health));
      } else if (!quiet || health.level() != Level.OK) {
        print(chosen.render(health));
      }
    } catch (IOException e) {
      Failures.say(spec.commandLine().getErr(), String.valueOf(e.getMessage()));
      return Level.UNKNOWN.exitStatus();
    }
    return chosen == Format.PROMETHEUS ? ExitStatus.OK : health.level().exitStatus();
  }

  private void print(String text) throws IOException {
    PrintWriter out = spec.commandLine().getOut();
    out.print(text);
    if (out.checkError()) {
      throw new IOException("could not write the status to standard output");
    }
  }

  private static void save(Path file, String text) throws IOException {
    try {
      // Root must neither replace /dev/stdout nor follow a link in a folder of another user's.
      if (Files.exists(file, NOFOLLOW_LINKS) && !Files.isRegularFile(file, NOFOLLOW_LINKS)) {
        throw new IOException("it is not a regular file");
      }
      DurableFile.write(file, text.getBytes(StandardCharsets.UTF_8), DurableFile.PUBLIC);
    } catch (IOException e) {
      throw new IOException("cannot write " + file + ": " + FileErrors.cause(e), e);
    }
  }
}
