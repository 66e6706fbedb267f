package pfsck.testing;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** One run of the real e2fsck, which judges the tests. */
public record E2fsck(int status, String output) {
  private static final Duration DEADLINE = Duration.ofSeconds(60);
  private static final Pattern ROUTINE_RECOVERY =
      Pattern.compile(
          "\\s*|.*(recovering journal|(Clearing|Truncating) orphaned inode|: clean, |Setting free"
              + "|in the future|hardware clock|Adding dirhash hint|Backing up journal inode).*");

  /** Recovery releases the orphan file's inodes, but only a full repair empties its slots. */
  private static final Pattern RELEASED_SLOTS =
      Pattern.compile("Orphan file .* is not clean.\\s+Clear\\? no\\s+.*\\s+Recreate\\? no");

  private static final Pattern HARMLESS =
      Pattern.compile(
          "(Free \\w+ count wrong \\(.*\\s+Fix|Optimize|append-only flag set.  Clear)\\? no");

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
      E2fsck recovery = run(copy, "-p", "-E", "journal_only");
      if (recovery.status != 0) {
        return recovery;
      }
      E2fsck after = check(copy);
      // Recovery mends the superblock and the journal as it goes, and still exits 0.
      boolean mended = !recovery.output.lines().allMatch(ROUTINE_RECOVERY.asMatchPredicate());
      int status = after.mindsOnly(RELEASED_SLOTS) ? 0 : after.status;
      return new E2fsck(mended ? status | 4 : status, recovery.output + after.output);
    }
  }

  /** Whether this is the only complaint. */
  private boolean mindsOnly(Pattern complaint) {
    Matcher matcher = complaint.matcher(output);
    return status == 4
        && matcher.find()
        && !HARMLESS.matcher(matcher.replaceAll("")).replaceAll("").contains("? no");
  }

  public static E2fsck run(Image image, String... options) {
    List<String> command = new ArrayList<>(List.of("e2fsck"));
    command.addAll(List.of(options));
    command.add(image.path().toString());
    // Some damage keeps e2fsck busy for minutes, where a healthy small image takes milliseconds.
    Duration cpu = Duration.ofSeconds(1 + (image.size() >> 23));
    Tool.Result result = Tool.run(DEADLINE, cpu, command);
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
