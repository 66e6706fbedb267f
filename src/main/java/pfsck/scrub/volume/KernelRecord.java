package pfsck.scrub.volume;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;
import pfsck.base.host.BlockDevice;
import pfsck.base.host.KernelErrors;
import pfsck.base.host.Mount;
import pfsck.base.host.Uptime;
import pfsck.ext4.format.Superblock.Field;

/**
 * What the kernel says of a mounted file system. Reading it needs no root, and never touches the
 * file system itself, which may hang or meet one more error.
 *
 * @param stopped whether the kernel has stopped it, so that nothing can be written to it
 */
public record KernelRecord(KernelErrors errors, boolean stopped) {
  /** Null unless the ext4 driver has the volume mounted. */
  public static @Nullable KernelRecord of(Volume volume) throws IOException {
    BlockDevice device = volume.device();
    return device == null ? null : of(device);
  }

  /** Whether the ext4 driver has the device mounted, and has stopped its file system. */
  public static boolean showsAStop(BlockDevice device) throws IOException {
    KernelRecord record = of(device);
    return record != null && record.stopped;
  }

  private static @Nullable KernelRecord of(BlockDevice device) throws IOException {
    KernelErrors errors = KernelErrors.of(device);
    if (errors == null) {
      return null;
    }
    boolean any = errors.count() > 0;
    String messages = KernelErrors.attribute(device, "msg_count");
    StopSigns signs =
        new StopSigns(
            System.getProperty("os.version"),
            options(device),
            any && isMeantWritable(device),
            any ? mountTime(device) : Instant.EPOCH,
            messages.isEmpty() ? Long.MAX_VALUE : Long.parseLong(messages),
            errors);
    return new KernelRecord(errors, signs.showAStop());
  }

  public boolean isTrouble() {
    return stopped || errors.count() > 0;
  }

  /**
   * When the device was mounted, or else an earlier time. Anyone can see when its journal's thread
   * started. Root can also read when it last became writable, which covers those with no journal.
   */
  public static Instant mountTime(BlockDevice device) throws IOException {
    Duration afterBoot = Uptime.atStartOf(journalThread(device)).orElse(Duration.ZERO);
    Instant seen = Uptime.boot().plus(afterBoot);
    return Volumes.peek(device)
        .map(superblock -> Instant.ofEpochSecond(superblock.get(Field.MOUNT_TIME)))
        .filter(recorded -> recorded.isAfter(seen) && recorded.isBefore(Instant.now()))
        .orElse(seen);
  }

  /** Its process number, which differs from one mount to the next; or some text that is none. */
  public static String journalThread(BlockDevice device) {
    String pid = KernelErrors.attribute(device, "journal_task");
    return pid.matches("\\d+") ? pid : "none";
  }

  private static List<String> options(BlockDevice device) {
    try {
      Path file = Path.of("/proc/fs/ext4", device.name(), "options");
      return Files.readAllLines(file, StandardCharsets.ISO_8859_1);
    } catch (IOException unmountedMeanwhile) {
      return List.of("ro");
    }
  }

  private static boolean isMeantWritable(BlockDevice device) throws IOException {
    return Mount.ofHost().stream()
        .filter(mount -> mount.device().equals(device.number()))
        .findFirst()
        .filter(mount -> !mount.viewReadOnly())
        .isPresent();
  }
}
