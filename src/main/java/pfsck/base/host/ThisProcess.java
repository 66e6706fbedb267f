package pfsck.base.host;

/** What concerns this process as a whole. */
public final class ThisProcess {
  private static final int SIGTSTP = 20;
  private static final long SIG_IGN = 1;

  private ThisProcess() {}

  public static boolean isRoot() {
    return Posix.CALLS.geteuid() == 0;
  }

  /** From now on a terminal's Ctrl-Z does nothing. */
  public static void refuseSuspension() {
    Posix.EXTRA.signal(SIGTSTP, SIG_IGN);
  }
}
