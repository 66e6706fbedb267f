package pfsck.scrub.react;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import pfsck.base.cancel.Cancellation;
import pfsck.base.host.BlockDevice;
import pfsck.base.host.KernelErrors;
import pfsck.base.host.Mount;
import pfsck.base.io.Caching;
import pfsck.base.io.Device;
import pfsck.base.io.FileDevice;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.problem.Findings;
import pfsck.ext4.problem.Name;
import pfsck.ext4.recovery.FileSystemOpener;
import pfsck.scrub.history.Identity;
import pfsck.scrub.notify.Message;
import pfsck.scrub.status.KernelTrouble;
import pfsck.scrub.volume.ScrubLog;

/** Composes the message about a volume's errors, with the paths of the files that they name. */
final class ErrorNotice {
  /** The message matters more than a path in it, and a failing disk may never answer. */
  private static final Duration SEARCH = Duration.ofSeconds(45);

  private ErrorNotice() {}

  /** {@code fresh} is how many of the errors no verdict accounts for. */
  static Message of(
      Identity volume, BlockDevice device, KernelTrouble trouble, long fresh, ScrubLog log) {
    KernelErrors errors = trouble.errors();
    List<Long> inodes =
        Stream.of(errors.last(), errors.first())
            .filter(Objects::nonNull)
            .map(KernelErrors.Entry::inode)
            .filter(inode -> inode != 0)
            .distinct()
            .toList();
    Map<Long, String> paths = inodes.isEmpty() ? Map.of() : pathsOf(inodes, device, log);
    List<String> lines = new ArrayList<>(trouble.sentences(fresh, paths));
    if (paths.size() < inodes.size()) {
      lines.add("Where no path is given, a short search found no name for the inode.");
    }
    lines.add("The kernel log has more: dmesg | grep -w " + device.name());
    String path = inodes.stream().map(paths::get).filter(Objects::nonNull).findFirst().orElse("");
    return Message.ofErrors(
        volume, trouble.stopped(), errors.count(), path, String.join("\n", lines) + "\n");
  }

  private static Map<Long, String> pathsOf(List<Long> inodes, BlockDevice device, ScrubLog log) {
    Map<Long, String> paths = new ConcurrentHashMap<>();
    Cancellation over = new Cancellation();
    Runnable search =
        () -> {
          try {
            search(inodes, device, over, paths);
          } catch (IOException | RuntimeException e) {
            if (!over.isCancelled()) {
              log.warning("cannot search " + device.path() + " for a path: " + e.getMessage());
            }
          } finally {
            over.cancel();
          }
        };
    Thread thread = new Thread(search, "pfsck-paths");
    thread.setDaemon(true);
    thread.start();
    over.await(SEARCH.toNanos());
    over.cancel();
    return Map.copyOf(paths);
  }

  private static void search(
      List<Long> inodes, BlockDevice device, Cancellation over, Map<Long, String> paths)
      throws IOException {
    String point =
        Mount.ofHost().stream()
            .filter(mount -> mount.device().equals(device.number()) && mount.root().equals("/"))
            .map(Mount::point)
            .findFirst()
            .orElse("/");
    // The page cache holds the kernel's newest copy of each block of metadata.
    try (Device bytes = FileDevice.open(device.path(), Caching.AUTO)) {
      FileSystem fs =
          FileSystemOpener.open(bytes, 0, 0, new Findings(0))
              .orElseThrow(() -> new IOException("its superblock is damaged"))
              .fs();
      InodePaths finder = new InodePaths(fs, over);
      for (long inode : inodes) {
        Name path = finder.of(inode);
        if (path != null) {
          String full = (point.equals("/") ? "" : Name.of(point).toString()) + path;
          paths.put(inode, full);
        }
      }
    }
  }
}
