package pfsck.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import pfsck.scrub.config.Config;
import pfsck.scrub.config.ConfigException;
import pfsck.scrub.history.History;
import pfsck.scrub.react.Reaction;
import pfsck.scrub.react.ScrubProcess;
import pfsck.scrub.volume.ScrubLog;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** {@code pfsck react}. */
@Command(
    name = "react",
    description =
        "Scrub the volumes on which the kernel has recorded new errors, and notify the admin. The"
            + " package runs this by itself whenever the kernel's record changes. Needs root.",
    exitCodeListHeading = "%nExit status:%n",
    exitCodeList = {
      "0:Done, whatever the scrubs found.",
      "8:A notification could not be sent.",
      "16:Wrong usage."
    })
@SuppressWarnings("NullAway.Init")
final class ReactCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Option(
      names = "--in-unit",
      description = "Run each scrub in the sandbox of pfsck-scrub@.service.")
  boolean inUnit;

  @Option(
      names = {"-q", "--quiet"},
      description = "Print only failures, so that cron sends no second mail.")
  boolean quiet;

  @Mixin StateOptions state;
  @Mixin ConfigOption config;

  @Override
  public Integer call() throws IOException {
    ScrubLog all = ScrubSetup.log(spec.commandLine().getErr());
    ScrubLog log =
        (level, line) -> {
          if (!quiet || level == ScrubLog.Level.ERROR) {
            all.say(level, line);
          }
        };
    Path directory = state.directory;
    Reaction.Host host =
        new Reaction.Host(
            settings(log),
            directory == null ? StateOptions.hostHistory() : new History(directory, null),
            StateOptions.RUN_DIRECTORY,
            NotifyCommand.OUTBOX,
            scrubCommand());
    return new Reaction(host, state.targets, log).run() ? ExitStatus.OK : ExitStatus.FAILED;
  }

  private List<String> scrubCommand() throws IOException {
    List<String> options = new ArrayList<>();
    if (config.file != null) {
      options.add("--config=" + config.file);
    }
    if (state.directory != null) {
      options.add("--state-dir=" + state.directory);
    }
    if (inUnit && !options.isEmpty()) {
      throw new ParameterException(
          spec.commandLine(), "the unit cannot take --config or --state-dir; leave out --in-unit");
    }
    return inUnit ? ScrubProcess.inUnit() : ScrubProcess.direct(options);
  }

  /**
   * A mistake in the host's file must not keep the news from root. The scrub will refuse to run.
   */
  private Config settings(ScrubLog log) {
    try {
      return config.load();
    } catch (ConfigException e) {
      if (config.file != null) {
        throw new ParameterException(spec.commandLine(), e.getMessage(), e);
      }
      log.error(String.valueOf(e.getMessage()));
      return Config.EMPTY;
    }
  }
}
