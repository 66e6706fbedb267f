package pfsck.base.host;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The errors that the ext4 driver has met on a file system. The kernel keeps this record in the
 * superblock, so it outlasts a reboot, and only an offline repair clears it. Needs no root.
 *
 * @param first null if the count is 0, as is {@code last}
 */
public record KernelErrors(long count, @Nullable Entry first, @Nullable Entry last) {
  public static final KernelErrors NONE = new KernelErrors(0, null, null);

  private static final Path DRIVER = Path.of("/sys/fs/ext4");

  /** The kinds of error, in the order of the kernel's EXT4_ERR_ codes, which begin at 1. */
  private static final List<String> KINDS =
      List.of(
          "unknown",
          "EIO",
          "ENOMEM",
          "EFSBADCRC",
          "EFSCORRUPTED",
          "ENOSPC",
          "ENOKEY",
          "EROFS",
          "EFBIG",
          "EEXIST",
          "ERANGE",
          "EOVERFLOW",
          "EBUSY",
          "ENOTDIR",
          "ENOTEMPTY",
          "ESHUTDOWN",
          "EFAULT");

  /**
   * One error. Before Linux 5.7, sysfs shows only its time.
   *
   * @param time to the second
   * @param kind the name of its errno, or {@code unknown}
   * @param inode 0 if the error names none; so too {@code block}
   * @param function the kernel function that reported it; may be empty
   */
  public record Entry(Instant time, String kind, long inode, long block, String function) {
    /** Whether it says only that an earlier failure has aborted the journal, whatever its kind. */
    public boolean isOfAbortedJournal() {
      return function.equals("ext4_journal_check_start") || kind.equals("EROFS");
    }
  }

  /** Null if the ext4 driver does not have the device mounted. */
  public static @Nullable KernelErrors of(BlockDevice device) {
    return in(DRIVER.resolve(device.name()));
  }

  static @Nullable KernelErrors in(Path folder) {
    long count = number(folder, "errors_count");
    KernelErrors errors =
        count == 0 ? NONE : new KernelErrors(count, entry(folder, "first"), entry(folder, "last"));
    // Asked last, so that an unmount in between leaves no half-read record.
    return text(folder, "errors_count").isEmpty() ? null : errors;
  }

  /** One of the driver's attributes of a mounted device; empty if there is no such thing. */
  public static String attribute(BlockDevice device, String name) {
    return text(DRIVER.resolve(device.name()), name);
  }

  /** When the last error came; the epoch if there has been none. */
  public Instant lastTime() {
    return last == null ? Instant.EPOCH : last.time;
  }

  private static Entry entry(Path folder, String which) {
    long code = number(folder, which + "_error_errcode");
    return new Entry(
        Instant.ofEpochSecond(number(folder, which + "_error_time")),
        KINDS.get(code >= 1 && code <= KINDS.size() ? (int) code - 1 : 0),
        number(folder, which + "_error_ino"),
        number(folder, which + "_error_block"),
        // It comes from the disk, and may hold anything.
        text(folder, which + "_error_func").replaceAll("[^\\w.]", ""));
  }

  private static long number(Path folder, String name) {
    try {
      return Long.parseUnsignedLong(text(folder, name));
    } catch (NumberFormatException absent) {
      return 0;
    }
  }

  private static String text(Path folder, String name) {
    try {
      return new String(Files.readAllBytes(folder.resolve(name)), StandardCharsets.ISO_8859_1)
          .strip();
    } catch (IOException absent) {
      return "";
    }
  }
}
