package pfsck.cli;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.Callable;
import pfsck.scrub.notify.Notifier;
import pfsck.scrub.notify.Outbox;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code pfsck notify}. */
@Command(
    name = "notify",
    description = "Send a test notification, or those that the sandboxed units have queued.",
    exitCodeListHeading = "%nExit status:%n",
    exitCodeList = {"0:All was sent.", "8:Something could not be sent.", "16:Wrong usage."})
@SuppressWarnings("NullAway.Init")
public final class NotifyCommand implements Callable<Integer> {
  public static final Outbox OUTBOX = new Outbox(StateOptions.RUN_DIRECTORY.resolve("outbox"));

  @Spec CommandSpec spec;

  @Option(names = "--test", description = "Send a test message to mail-to and notify-command.")
  boolean test;

  @Mixin ConfigOption config;

  @Override
  public Integer call() throws IOException {
    List<String> failures =
        test
            ? new Notifier(config.load()).sendTest()
            : OUTBOX.deliver(Notifier.sender(config.file));
    failures.forEach(line -> Failures.say(spec.commandLine().getErr(), line));
    if (test && failures.isEmpty()) {
      spec.commandLine().getOut().println("Sent a test notification.");
    }
    return failures.isEmpty() ? ExitStatus.OK : ExitStatus.FAILED;
  }
}
