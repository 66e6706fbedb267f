package pfsck.base.host;

import static pfsck.base.host.Posix.CALLS;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.locks.LockSupport;
import pfsck.base.cancel.Cancellation;

/**
 * Keeps starved SCHED_IDLE threads from stopping the whole JVM. A safepoint waits for every running
 * thread and holds all the others, so no Java thread can end such a stall. A small process outside
 * does: when our heartbeat is late, it lifts the idle threads until it beats again.
 */
public final class StallGuard implements AutoCloseable {
  private static final long BEAT = Duration.ofMillis(500).toNanos();
  private static final long BRIEFLY = Duration.ofMillis(1).toNanos();
  private static final int MOST_WAITS = 2000;

  private final Cancellation closed = new Cancellation();
  private final Child guard;

  private StallGuard(Child guard) {
    this.guard = guard;
  }

  /** Starts the guard, which needs bash and chrt. Call it from a thread of normal priority. */
  public static StallGuard start() throws IOException {
    if (!Command.isInstalled("chrt")) {
      throw new IOException("chrt is not installed");
    }
    List<String> command = List.of("bash", "--norc", "-c", script(), "pfsck-stall-guard");
    int[] pipe = Child.pipe();
    StallGuard started;
    try {
      started = new StallGuard(Child.start(command, pipe[0], Child.NO_STREAM, Child.NO_STREAM));
    } catch (IOException e) {
      CALLS.close(pipe[1]);
      throw e;
    } finally {
      CALLS.close(pipe[0]);
    }
    Thread heart = new Thread(() -> started.beat(pipe[1]), "pfsck-heartbeat");
    heart.setDaemon(true);
    heart.start();
    return started;
  }

  private static String script() throws IOException {
    try (InputStream in = StallGuard.class.getResourceAsStream("stall-guard.sh")) {
      return new String(Objects.requireNonNull(in).readAllBytes(), StandardCharsets.UTF_8);
    }
  }

  private void beat(int pipe) {
    byte[] line = {'\n'};
    while (!closed.await(BEAT)) {
      CALLS.write(pipe, line, line.length);
    }
    CALLS.close(pipe);
  }

  /** Ends the guard, so that it cannot lower threads that have been lifted for good. */
  @Override
  public void close() throws IOException {
    closed.cancel();
    guard.signal(Child.SIGKILL);
    for (int i = 0; i < MOST_WAITS && !guard.hasEnded(); i++) {
      LockSupport.parkNanos(BRIEFLY);
    }
  }
}
