package pfsck.cli;

import java.util.concurrent.TimeUnit;
import pfsck.cancel.Cancellation;

/**
 * While open, turns SIGINT, SIGTERM and SIGHUP into a cancellation and exit status 32. It is a
 * shutdown hook, because a real signal handler would cost the loading of native code.
 */
final class Interruption extends Thread implements AutoCloseable {
  private static final long TIME_TO_REPORT = TimeUnit.SECONDS.toNanos(5);

  private final Cancellation cancellation;
  private final Cancellation closed = new Cancellation();

  private Interruption(Cancellation cancellation) {
    super("pfsck-signal");
    this.cancellation = cancellation;
  }

  /** Close the result only once the output is flushed: after a signal, that ends the process. */
  static Interruption cancels(Cancellation cancellation) {
    Interruption hook = new Interruption(cancellation);
    Runtime.getRuntime().addShutdownHook(hook);
    return hook;
  }

  @Override
  public void run() {
    cancellation.cancel();
    closed.await(TIME_TO_REPORT);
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
