package pfsck.cli;

/** The exit statuses that the commands share with fsck(8). */
final class ExitStatus {
  static final int OK = 0;
  static final int CORRECTED = 1;
  static final int REBOOT = 2;
  static final int DAMAGE = 4;
  static final int FAILED = 8;
  static final int USAGE = 16;
  static final int CANCELLED = 32;

  private ExitStatus() {}
}
