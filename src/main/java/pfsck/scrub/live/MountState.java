package pfsck.scrub.live;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.host.BlockDevice;
import pfsck.base.host.Command;
import pfsck.scrub.volume.Targets;

/**
 * How the kernel has a file system at the start of an attempt.
 *
 * @param mount what tells this mount from a later one; null unless the ext4 driver has it
 * @param point a directory of it that we can reach, if there is one
 */
record MountState(
    BlockDevice device,
    @Nullable Object mount,
    boolean writable,
    boolean journalsData,
    @Nullable Path point) {
  private static final Duration SYNC = Duration.ofMinutes(10);

  static MountState of(BlockDevice device) throws IOException {
    Path point = Targets.pointInSight(device).orElse(null);
    return new MountState(
        device, mountOf(device), device.isMountedWritable(), journalsData(device), point);
  }

  /** The kernel makes this directory anew for each mount. */
  private static @Nullable Object mountOf(BlockDevice device) {
    try {
      return Files.readAttributes(Path.of("/sys/fs/ext4", device.name()), BasicFileAttributes.class)
          .fileKey();
    } catch (IOException e) {
      return null;
    }
  }

  private static boolean journalsData(BlockDevice device) {
    try {
      return Files.readAllLines(Path.of("/proc/fs/ext4", device.name(), "options"))
          .contains("data=journal");
    } catch (IOException e) {
      return false;
    }
  }

  /** Throws if it has been unmounted or mounted since. */
  void requireSame() throws Doubt {
    if (!Objects.equals(mount, mountOf(device))) {
      throw new Doubt(mount != null ? Doubt.Kind.UNMOUNTED : Doubt.Kind.TAKEN);
    }
  }

  boolean canCommit() {
    return writable && point != null;
  }

  /**
   * Has the kernel commit now what it would within seconds, so that the view is no older than the
   * scrub. Syncing a directory does that, and writes back nothing else.
   */
  void commit() throws Doubt {
    if (!writable || point == null) {
      return;
    }
    boolean opened = false;
    try (FileChannel directory = FileChannel.open(point)) {
      opened = true;
      directory.force(true);
    } catch (IOException e) {
      if (opened) {
        throw new Doubt(Doubt.Kind.ABORTED, String.valueOf(e.getMessage()));
      }
    }
  }

  /** Writes the committed metadata home. Before Linux 5.19, symlinks lay in the files' cache. */
  void writeHome(Cancellation cancellation) throws IOException {
    if (System.getProperty("os.version").matches("([0-4]|5\\.(\\d|1[0-8]))\\D.*")) {
      sync(cancellation);
    } else {
      flush();
    }
  }

  /** Writes out all that the kernel holds of the file system, file data too. */
  void sync(Cancellation cancellation) throws IOException {
    if (writable && point != null) {
      Command.of(SYNC, List.of("sync", "--file-system", "--", point.toString()))
          .interruptedWhen(cancellation::isCancelled)
          .run()
          .orThrow();
    }
    flush();
  }

  /** Writes out the metadata blocks that the kernel has changed. */
  void flush() throws IOException {
    if (writable) {
      try (FileChannel cache = FileChannel.open(device.path())) {
        cache.force(true);
      }
    }
  }
}
