package pfsck.cli;

import org.jspecify.annotations.Nullable;
import pfsck.base.host.ThisMachine;
import pfsck.base.scheduler.Mode;
import pfsck.base.scheduler.Schedule;
import pfsck.base.scheduler.Split;
import picocli.CommandLine;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;

/** The options that check and scrub share. A value that was not given is null. */
final class EngineOptions {
  @Option(
      names = "--threads",
      paramLabel = "N",
      converter = Converters.ToThreads.class,
      description = "Run at most N workers. Default: one for each usable CPU.")
  @Nullable Integer threads;

  @Option(
      names = "--mode",
      paramLabel = "MODE",
      converter = Converters.ToMode.class,
      description =
          "How the passes share threads: datapara, split-equal, split-manual, sched (the default of"
              + " check) or rsched (idle priority, following the host's load; the default of"
              + " scrub).")
  @Nullable Mode mode;

  @Option(
      names = "--split",
      paramLabel = "N:M",
      converter = Converters.ToSplit.class,
      description = "Fix N threads to inodes and M to directories. Implies --mode split-manual.")
  @Nullable Split split;

  @Option(
      names = "--max-read-rate",
      paramLabel = "SIZE",
      converter = Converters.ToRate.class,
      description = "Read at most SIZE a second, such as 50M; 8K or more. A bare number is MiB.")
  @Nullable Long maxReadRate;

  @Mixin DiskOption disk = new DiskOption();

  @Option(names = "--json", description = "Print the report as one line of JSON.")
  boolean json;

  @Option(
      names = "--stats",
      description = "Also show each pass's time, the bytes read, and the threads over time.")
  boolean stats;

  /**
   * The schedule that the options ask for, with the native code that it needs already loaded.
   *
   * @param defaultThreads null for one a CPU
   * @throws ParameterException if the options contradict each other
   */
  Schedule schedule(CommandLine command, Mode defaultMode, @Nullable Integer defaultThreads) {
    Mode chosen = mode != null ? mode : split != null ? Mode.SPLIT_MANUAL : defaultMode;
    if (split == null) {
      if (chosen == Mode.SPLIT_MANUAL) {
        throw new ParameterException(command, "split-manual needs --split, such as --split 3:1");
      }
      Integer count = threads != null ? threads : defaultThreads;
      return ThisMachine.run(
          Schedule.of(count != null ? count : usableCpus(), chosen), command.getErr());
    }
    if (chosen != Mode.SPLIT_MANUAL) {
      throw new ParameterException(command, "--split is for --mode split-manual only");
    }
    if (threads != null && threads != split.threads()) {
      throw new ParameterException(
          command,
          "--split gives out " + split.threads() + " threads, but --threads is " + threads);
    }
    return ThisMachine.run(Schedule.of(split), command.getErr());
  }

  /** As many as the affinity mask and the cgroup's quota allow. */
  static int usableCpus() {
    return Math.min(Runtime.getRuntime().availableProcessors(), Schedule.MAX_THREADS);
  }
}
