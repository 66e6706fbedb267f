package pfsck.cli;

import java.time.Duration;
import pfsck.base.cancel.Cancellation;

/**
 * While open, turns SIGINT, SIGTERM and SIGHUP into a cancellation and exit status 32. It is a
 * shutdown hook, because a real signal handler would cost the loading of native code.
 */
final class Interruption extends Thread implements AutoCloseable {
  private static final Duration TIME_TO_REPORT = Duration.ofSeconds(5);

  private final Cancellation cancellation;
  private final Duration timeToFinish;
  private final Cancellation closed = new Cancellation();

  private Interruption(Cancellation cancellation, Duration timeToFinish) {
    super("pfsck-signal");
    this.cancellation = cancellation;
    this.timeToFinish = timeToFinish;
  }

  /** Close the result only once the output is flushed: after a signal, that ends the process. */
  static Interruption cancels(Cancellation cancellation) {
    return cancels(cancellation, TIME_TO_REPORT);
  }

  /** For work that must clean up: the process is ended anyway only after {@code timeToFinish}. */
  static Interruption cancels(Cancellation cancellation, Duration timeToFinish) {
    Interruption hook = new Interruption(cancellation, timeToFinish);
    Runtime.getRuntime().addShutdownHook(hook);
    return hook;
  }

  @Override
  public void run() {
    cancellation.cancel();
    closed.await(timeToFinish.toNanos());
    Runtime.getRuntime().halt(ExitStatus.CANCELLED);
  }

  @Override
  public void close() {
    try {
      Runtime.getRuntime().removeShutdownHook(this);
    } catch (IllegalStateException shuttingDown) {
      closed.cancel();
    }
  }
}
