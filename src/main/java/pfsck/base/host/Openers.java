package pfsck.base.host;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Who, beside this process and a mount, is using a block device at one moment. Needs root.
 *
 * @param user one of them, such as {@code process 812}; null if none was seen
 * @param certain false if a user could have gone unseen, as from a sandbox that hides processes
 */
public record Openers(@Nullable String user, boolean certain) {
  /** Stands for a user that the kernel counts, but that we cannot name. */
  public static final String UNNAMED = "another program";

  private static final Openers NONE = new Openers(null, true);
  private static final Openers NONE_SEEN = new Openers(null, false);

  /** The first process namespace has this number in every kernel: PROC_PID_INIT_INO. */
  private static final String HOST_PROCESSES = "pid:[4026531836]";

  /**
   * Looks at the device, and for writers to the devices beneath it, as when a virtual machine has
   * the whole disk. This process must not have a mapped device open.
   */
  public static Openers of(BlockDevice device, boolean mounted) throws IOException {
    Optional<String> mapped = device.mapperName();
    List<BlockDevice> stack = device.stack();
    Optional<BlockDevice> above = device.above().stream().findFirst().or(() -> loopDeviceOn(stack));
    if (above.isPresent()) {
      return new Openers("the device " + above.get().path(), true);
    }
    Openers processes = processes(device, stack);
    if (processes.user() != null) {
      return processes;
    }
    // Only device-mapper counts its openers. Of other devices, the kernel tells of exclusive ones.
    if (mapped.isPresent() && MapperStatus.isAvailable()) {
      boolean open = MapperStatus.of(mapped.get()).openCount() > (mounted ? 1 : 0);
      return open ? new Openers(UNNAMED, true) : NONE;
    }
    return !mounted && ExclusiveOpen.isTaken(device.path())
        ? new Openers(UNNAMED, true)
        : processes;
  }

  private static Optional<BlockDevice> loopDeviceOn(List<BlockDevice> stack) {
    return BlockDevice.all().stream()
        .filter(
            loop ->
                loop.backingFile()
                    .filter(file -> file.startsWith("/dev/"))
                    .flatMap(file -> among(stack, Path.of(file)))
                    .isPresent())
        .findFirst();
  }

  private static Openers processes(BlockDevice device, List<BlockDevice> stack) throws IOException {
    String self = Long.toString(ProcessHandle.current().pid());
    boolean certain =
        Files.readSymbolicLink(Path.of("/proc/self/ns/pid")).toString().equals(HOST_PROCESSES);
    try (DirectoryStream<Path> processes = Files.newDirectoryStream(Path.of("/proc"), "[0-9]*")) {
      for (Path process : processes) {
        try {
          if (!process.endsWith(self) && uses(process, device, stack)) {
            return new Openers("process " + process.getFileName(), true);
          }
        } catch (AccessDeniedException e) {
          certain = false;
        }
      }
    }
    return certain ? NONE : NONE_SEEN;
  }

  private static boolean uses(Path process, BlockDevice device, List<BlockDevice> stack)
      throws AccessDeniedException {
    try (DirectoryStream<Path> descriptors = Files.newDirectoryStream(process.resolve("fd"))) {
      for (Path descriptor : descriptors) {
        if (isUse(descriptor, device, stack)) {
          return true;
        }
      }
    } catch (AccessDeniedException e) {
      throw e;
    } catch (IOException | DirectoryIteratorException ended) {
      return false;
    }
    return false;
  }

  private static boolean isUse(Path descriptor, BlockDevice device, List<BlockDevice> stack)
      throws AccessDeniedException {
    try {
      // A look at any other file could hang on a dead network mount.
      if (!Files.readSymbolicLink(descriptor).toString().contains("/dev/")) {
        return false;
      }
      Optional<BlockDevice> opened = among(stack, descriptor);
      // The link's own permissions tell how the file was opened.
      return opened.isPresent()
          && (opened.get().equals(device)
              || Files.getPosixFilePermissions(descriptor, LinkOption.NOFOLLOW_LINKS)
                  .contains(PosixFilePermission.OWNER_WRITE));
    } catch (AccessDeniedException e) {
      throw e;
    } catch (IOException closed) {
      return false;
    }
  }

  private static Optional<BlockDevice> among(List<BlockDevice> stack, Path node) {
    try {
      return BlockDevice.numberAt(node)
          .flatMap(number -> stack.stream().filter(it -> it.number().equals(number)).findFirst());
    } catch (IOException gone) {
      return Optional.empty();
    }
  }
}
