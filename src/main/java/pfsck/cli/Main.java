package pfsck.cli;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.util.LinkedHashMap;
import java.util.Map;
import picocli.CommandLine;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** The entry point: finds the subcommand, runs it, and turns every failure into one line. */
public final class Main {
  private Main() {}

  /** The subcommands, in the order of the help. Each is a picocli {@code Callable<Integer>}. */
  private static Map<String, Class<?>> subcommands() {
    Map<String, Class<?>> table = new LinkedHashMap<>();
    table.put("check", CheckCommand.class);
    table.put("scrub", ScrubCommand.class);
    table.put("reap", ReapCommand.class);
    table.put("status", StatusCommand.class);
    table.put("history", HistoryCommand.class);
    table.put("notify", NotifyCommand.class);
    table.put("react", ReactCommand.class);
    table.put("repair", RepairCommand.class);
    table.put("e2fsck", E2fsckCommand.class);
    table.put("undo", UndoCommand.class);
    table.put("explain", ExplainCommand.class);
    return table;
  }

  public static void main(String[] args) {
    // Looking up the converters for these types costs start-up time, and no option has one.
    System.setProperty("picocli.converters.excludes", "java\\.(sql|time)\\..*");
    System.exit(run(writer(FileDescriptor.out), writer(FileDescriptor.err), args));
  }

  /** Runs one command line and returns its exit status. */
  public static int run(PrintWriter out, PrintWriter err, String... args) {
    Failures failures = new Failures(err);
    try {
      CheckCommand plain = CheckCommand.plain(args);
      if (plain != null) {
        return plain.run(out, err);
      }
      // Reading a command's annotations is most of picocli's cost, so read only the one in use.
      Map<String, Class<?>> table = subcommands();
      Class<?> named = args.length == 0 ? null : table.get(args[0]);
      return tree(named == null ? table : Map.of(args[0], named))
          .setOut(out)
          .setErr(err)
          .setParameterExceptionHandler(failures)
          .setExecutionStrategy(failures)
          .execute(args);
    } catch (IOException | RuntimeException | Error e) {
      return failures.report(e);
    } finally {
      out.flush();
      err.flush();
    }
  }

  /** Every command and option, for man pages and shell completion. */
  public static CommandLine tree() {
    return tree(subcommands());
  }

  private static CommandLine tree(Map<String, Class<?>> table) {
    CommandSpec spec = CommandSpec.create().name("pfsck");
    spec.usageMessage()
        .description(
            "Checks ext2, ext3 and ext4 file systems in parallel: images, devices, and mounted"
                + " volumes.")
        .synopsisSubcommandLabel("COMMAND");
    CommandLine root = new CommandLine(spec);
    addStandardOptions(spec);
    for (Map.Entry<String, Class<?>> entry : table.entrySet()) {
      CommandLine command = new CommandLine(entry.getValue());
      addStandardOptions(command.getCommandSpec());
      // e2fsck lets a flag be repeated, and its callers do that.
      command.setOverwrittenOptionsAllowed(command.getCommandSpec().mixins().containsKey("flags"));
      root.addSubcommand(entry.getKey(), command);
    }
    // A path may begin with @, and must not be taken for a file of arguments.
    return root.setExpandAtFiles(false);
  }

  private static void addStandardOptions(CommandSpec spec) {
    spec.versionProvider(new Version());
    if (spec.findOption("--help") == null) {
      spec.addOption(
          standard(spec, "-h", "--help").usageHelp(true).description("Show this help.").build());
    }
    if (spec.findOption("--version") == null) {
      spec.addOption(
          standard(spec, "-V", "--version")
              .versionHelp(true)
              .description("Show the version.")
              .build());
    }
  }

  private static OptionSpec.Builder standard(CommandSpec spec, String letter, String name) {
    return spec.findOption(letter) == null
        ? OptionSpec.builder(letter, name)
        : OptionSpec.builder(name);
  }

  private static PrintWriter writer(FileDescriptor stream) {
    return new PrintWriter(
        new OutputStreamWriter(new FileOutputStream(stream), StandardCharsets.UTF_8), true);
  }

  private static final class Version implements IVersionProvider {
    @Override
    public String[] getVersion() throws IOException {
      try (InputStream in = Main.class.getResourceAsStream("/pfsck/version.txt")) {
        if (in == null) {
          throw new IOException("the version is missing from this build");
        }
        return new String[] {
          "pfsck " + new String(in.readAllBytes(), StandardCharsets.UTF_8).strip()
        };
      }
    }
  }
}
