package pfsck.base.host;

import java.io.IOException;

/** What concerns this process as a whole. */
public final class ThisProcess {
  private static final int SIGTSTP = 20;
  private static final long SIG_IGN = 1;

  private ThisProcess() {}

  public static boolean isRoot() {
    return Posix.CALLS.geteuid() == 0;
  }

  /** Throws, with the remedy, unless we are root. {@code purpose} follows the word "to". */
  public static void requireRoot(String command, String purpose) throws IOException {
    if (!isRoot()) {
      throw new IOException(command + " needs root, to " + purpose + "; run it with sudo");
    }
  }

  /** From now on a terminal's Ctrl-Z does nothing. */
  public static void refuseSuspension() {
    Posix.EXTRA.signal(SIGTSTP, SIG_IGN);
  }
}
