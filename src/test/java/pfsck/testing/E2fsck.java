package pfsck.testing;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** One run of the real e2fsck, which judges the tests. */
public record E2fsck(int status, String output) {
  private static final Duration DEADLINE = Duration.ofSeconds(60);

  /** Runs {@code e2fsck -fn}. */
  public static E2fsck check(Image image) {
    return run(image, "-fn");
  }

  /** Runs {@code e2fsck -fy}, which changes the image. */
  public static E2fsck repair(Image image) {
    return run(image, "-fy");
  }

  /**
   * What e2fsck thinks of the file system as a mount would see it. {@code e2fsck -fn} alone skips a
   * pending journal and takes orphans for damage, so those are first dealt with on a copy.
   */
  public static E2fsck judge(Image image) {
    if (!needsRecovery(image)) {
      return check(image);
    }
    try (Image copy = image.copy()) {
      // Preening stops at what needs a decision, and exits 1 if it changed more than recovery does.
      E2fsck recovery = run(copy, "-p", "-E", "journal_only");
      if (recovery.status != 0) {
        return recovery;
      }
      E2fsck after = check(copy);
      return new E2fsck(after.status, recovery.output + after.output);
    }
  }

  public static E2fsck run(Image image, String... options) {
    List<String> command = new ArrayList<>(List.of("e2fsck"));
    command.addAll(List.of(options));
    command.add(image.path().toString());
    Tool.Result result = Tool.run(DEADLINE, command);
    return new E2fsck(result.status(), result.out() + result.err());
  }

  public boolean isClean() {
    return status == 0;
  }

  /** Whether e2fsck hung or died of a signal. */
  public boolean crashed() {
    return status == Tool.TIMED_OUT || status > 128;
  }

  @Override
  public String toString() {
    return "e2fsck exited " + status + ":\n" + output;
  }

  private static boolean needsRecovery(Image image) {
    if (image.size() < 2048 || image.u16(Image.SUPERBLOCK + 0x38) != 0xEF53) {
      return false;
    }
    boolean journal = (image.u32(Image.SUPERBLOCK + 0x60) & 0x4) != 0;
    boolean orphanFile = (image.u32(Image.SUPERBLOCK + 0x64) & 0x10000) != 0;
    return journal || orphanFile || image.u32(Image.SUPERBLOCK + 0xE8) != 0;
  }
}
