package pfsck.base.host;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A tool to run to its end, without a shell, at the priority of the calling thread.
 *
 * @param deadline after this long the tool is interrupted, and then killed
 * @param unwanted once this is true the tool gets a moment to finish, and is then interrupted
 * @param lock stays held for as long as the tool runs, even if this process is killed
 */
public record Command(
    List<String> arguments, Duration deadline, BooleanSupplier unwanted, @Nullable LockFile lock) {
  /** Where tools are looked for, whatever the caller's environment says. */
  public static final String PATH = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin";

  private static final int POLL_MILLISECONDS = 50;
  private static final long PATIENCE = Duration.ofSeconds(2).toNanos();
  private static final long LONGEST_GRACE = Duration.ofSeconds(15).toNanos();
  private static final int LONGEST_COMPLAINT = 400;

  /** How a tool ended, and what it printed. */
  public record Result(String program, int status, String out, String err) {
    /** The output of a tool that succeeded; otherwise throws its complaint, as one line. */
    public String orThrow() throws IOException {
      if (status == 0) {
        return out;
      }
      String complaint =
          (err.isBlank() ? out : err)
              .lines()
              .map(String::strip)
              .filter(line -> !line.isEmpty())
              .distinct()
              .collect(Collectors.joining(" "));
      if (complaint.length() > LONGEST_COMPLAINT) {
        // Warnings come first, and the cause last.
        complaint = "..." + complaint.substring(complaint.length() - LONGEST_COMPLAINT);
      }
      throw new IOException(
          program
              + " failed with status "
              + status
              + (complaint.isEmpty() ? "" : ": " + complaint));
    }
  }

  public static Command of(Duration deadline, List<String> arguments) {
    return new Command(List.copyOf(arguments), deadline, () -> false, null);
  }

  public static boolean isInstalled(String program) {
    return Child.find(program).isPresent();
  }

  public Command interruptedWhen(BooleanSupplier condition) {
    return new Command(arguments, deadline, condition, lock);
  }

  public Command holding(LockFile held) {
    return new Command(arguments, deadline, unwanted, held);
  }

  /** Throws only if the tool could not be started, or missed its deadline. */
  @SuppressWarnings("try")
  public Result run() throws IOException {
    try (UnitPriority unused = UnitPriority.urgent();
        Capture out = new Capture();
        Capture err = new Capture()) {
      // As standard input, the lock is not among the stray descriptors that LVM warns about.
      int in = lock == null ? Child.NO_STREAM : lock.descriptor();
      Child child = Child.start(arguments, in, out.writeEnd(), err.writeEnd());
      out.handedOver();
      err.handedOver();
      await(child, out, err);
      // A daemon that the tool started may keep the pipes open, so take only what is there.
      long end = System.nanoTime() + PATIENCE;
      boolean more = true;
      while (more) {
        more = Capture.drain(0, out, err) && System.nanoTime() - end < 0;
      }
      return new Result(arguments.get(0), child.status(), out.text(), err.text());
    }
  }

  /** LVM defers SIGINT until it is safe to stop, so that comes well before SIGKILL. */
  private void await(Child child, Capture out, Capture err) throws IOException {
    long start = System.nanoTime();
    long limit = deadline.toNanos();
    long grace = Math.min(limit, LONGEST_GRACE);
    long interruptAt = limit;
    long elapsed = 0;
    while (!child.hasEnded()) {
      elapsed = System.nanoTime() - start;
      if (unwanted.getAsBoolean()) {
        interruptAt = Math.min(interruptAt, elapsed + PATIENCE);
      }
      if (elapsed >= limit + 2 * grace) {
        break; // It is stuck in the kernel, where waiting does not help.
      } else if (elapsed >= limit + grace) {
        child.signal(Child.SIGKILL);
      } else if (elapsed >= interruptAt) {
        child.signal(Child.SIGINT);
        interruptAt = elapsed + PATIENCE;
      }
      Capture.drain(POLL_MILLISECONDS, out, err);
    }
    if (elapsed >= limit && child.status() != 0) {
      throw new IOException(
          arguments.get(0) + " did not finish within " + deadline.toSeconds() + " seconds");
    }
  }
}
