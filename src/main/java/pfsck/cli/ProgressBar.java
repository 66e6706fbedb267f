package pfsck.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.DoubleSupplier;
import pfsck.base.cancel.Cancellation;
import pfsck.base.text.Numbers;

/** A bar with an ETA, redrawn on one line of a terminal and wiped when it is closed. */
public final class ProgressBar implements AutoCloseable {
  private static final long REDRAW_NANOS = 200_000_000;
  private static final int BAR_WIDTH = 24;
  private static final int LABEL_WIDTH = 28;
  private static final String WIPE_REST = "\033[K";

  private final PrintWriter err;
  private final Cancellation closed = new Cancellation();
  private boolean drawn;

  private ProgressBar(PrintWriter err) {
    this.err = err;
  }

  /**
   * Starts drawing, if standard error is a terminal.
   *
   * @param progress the share that is done, from 0 to 1; asked from another thread
   */
  public static ProgressBar start(PrintWriter err, String label, DoubleSupplier progress) {
    return start(err, label, progress, isTerminal(2) && !"dumb".equals(System.getenv("TERM")));
  }

  /** Starts drawing if {@code shown}, wherever the stream leads. */
  public static ProgressBar start(
      PrintWriter err, String label, DoubleSupplier progress, boolean shown) {
    ProgressBar bar = new ProgressBar(err);
    if (shown) {
      Thread thread = new Thread(() -> bar.follow(label, progress), "pfsck-progress");
      thread.setDaemon(true);
      thread.start();
    }
    return bar;
  }

  /** System.console() cannot be asked about one stream, and isatty would need native code. */
  public static boolean isTerminal(int descriptor) {
    try {
      String file = Files.readSymbolicLink(Path.of("/proc/self/fd/" + descriptor)).toString();
      return file.startsWith("/dev/pts/")
          || file.startsWith("/dev/tty")
          || file.equals("/dev/console");
    } catch (IOException e) {
      return false;
    }
  }

  private void follow(String label, DoubleSupplier progress) {
    long start = System.nanoTime();
    while (!closed.await(REDRAW_NANOS)) {
      draw(line(label, progress.getAsDouble(), System.nanoTime() - start));
    }
  }

  /** At most 80 columns, since a line that wraps cannot be redrawn. */
  static String line(String label, double progress, long elapsedNanos) {
    double done = Math.max(0, Math.min(1, progress));
    int filled = (int) (done * BAR_WIDTH);
    int excess = label.length() - LABEL_WIDTH;
    return (excess > 0 ? "..." + label.substring(excess + 3) : label)
        + (" [" + "#".repeat(filled) + "-".repeat(BAR_WIDTH - filled) + "]")
        + Numbers.padLeft((int) (done * 100) + "%", 5)
        + "  ETA "
        + (done < 0.001 ? "--:--" : clock((double) elapsedNanos / 1e9 * (1 - done) / done));
  }

  private static String clock(double seconds) {
    long whole = (long) Math.ceil(seconds);
    String minutes = whole < 3600 ? "" + whole / 60 : whole / 3600 + ":" + twoDigits(whole / 60);
    return minutes + ":" + twoDigits(whole);
  }

  private static String twoDigits(long count) {
    return Long.toString(100 + count % 60).substring(1);
  }

  private synchronized void draw(String line) {
    if (!closed.isCancelled()) {
      drawn = true;
      err.print("\r" + line + WIPE_REST);
      err.flush();
    }
  }

  @Override
  public synchronized void close() {
    closed.cancel();
    if (drawn) {
      err.print("\r" + WIPE_REST);
      err.flush();
    }
  }
}
