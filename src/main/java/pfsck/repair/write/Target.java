package pfsck.repair.write;

import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.host.BlockDevice;
import pfsck.base.host.DeviceNumber;
import pfsck.base.host.Discarder;
import pfsck.base.host.ExclusiveOpen;
import pfsck.base.host.FileErrors;
import pfsck.base.host.Mount;
import pfsck.base.host.Placement;
import pfsck.base.io.Caching;
import pfsck.base.io.Device;
import pfsck.ext4.disk.Location;

/** An image or a block device that is to be changed, kept from everyone else until it is closed. */
public final class Target implements Closeable {
  /** What a target is opened for. */
  public enum Access {
    /** Only reading, which a read-only mount does not disturb. */
    PREVIEW,
    WRITE,
    /** Writing, even if it is the root file system, so long as that is mounted read-only. */
    WRITE_AT_BOOT
  }

  /** The target can be read, and not written. */
  public static final class ReadOnlyException extends IOException {
    private static final long serialVersionUID = 1;

    private ReadOnlyException(String message, @Nullable Throwable cause) {
      super(message, cause);
    }
  }

  private final Location location;
  private final Path path;
  private final Device device;
  private final Deque<Closeable> held = new ArrayDeque<>();
  private @Nullable FileChannel channel;
  private boolean root;

  private Target(Location location) throws IOException {
    this.location = location;
    this.path = location.path();
    this.device = hold(location.open(Caching.KEEP));
  }

  /**
   * Opens and takes a target.
   *
   * @throws IOException with one line that says why not, and what to do
   */
  public static Target open(Location location, Access access) throws IOException {
    Target target = new Target(location);
    try {
      target.root = access == Access.WRITE_AT_BOOT && target.mountPoints().contains("/");
      target.requireUnused(access != Access.PREVIEW);
      if (access != Access.PREVIEW) {
        target.lock();
      }
      return target;
    } catch (IOException e) {
      target.close();
      throw e;
    }
  }

  private <T extends Closeable> T hold(T resource) {
    held.push(resource);
    return resource;
  }

  private void requireUnused(boolean write) throws IOException {
    String where = location.writableMount();
    if (where == null && write && !root) {
      where = mountPoints().stream().map(point -> "on " + point).findFirst().orElse(null);
    }
    if (where != null) {
      throw new IOException(location + " is mounted " + where + "; unmount it first");
    }
    if (write) {
      requireNoLoopDevice();
    }
  }

  private List<String> mountPoints() throws IOException {
    if (BlockDevice.numberAt(path).isEmpty()) {
      return List.of();
    }
    Placement place = Placement.of(path, location.offset());
    return Mount.all().stream()
        .filter(mount -> Placement.of(mount.device()).equals(place))
        .map(Mount::point)
        .toList();
  }

  /** A loop device has a cache of its own, and takes no lock on the file behind it. */
  private void requireNoLoopDevice() throws IOException {
    for (BlockDevice loop : BlockDevice.all()) {
      Path file = loop.backingFile().map(Path::of).orElse(null);
      if (file != null && Files.exists(file) && Files.isSameFile(file, path)) {
        throw new IOException(
            path + " is attached to " + loop.path() + "; detach it first with losetup -d");
      }
    }
  }

  private void lock() throws IOException {
    Optional<DeviceNumber> number = BlockDevice.numberAt(path);
    if (number.isPresent()) {
      // The kernel holds a mounted root itself, and so keeps others from it.
      if (!root) {
        hold(new ExclusiveOpen(path));
      }
      if (number.flatMap(BlockDevice::of).filter(BlockDevice::isReadOnly).isPresent()) {
        throw new ReadOnlyException(
            path + " is a read-only device; -n previews without writing", null);
      }
    }
    try {
      channel = hold(FileChannel.open(path, READ, WRITE));
    } catch (FileSystemException e) {
      String reason = FileErrors.cause(e);
      throw new ReadOnlyException(
          "cannot write to " + path + ": " + reason + "; -n only previews", e);
    }
    if (number.isEmpty() && !tryLock(channel)) {
      throw new IOException(
          path + " is busy: another program, such as a virtual machine, has locked it");
    }
  }

  private static boolean tryLock(FileChannel file) throws IOException {
    try {
      return file.tryLock() != null;
    } catch (OverlappingFileLockException e) {
      return false;
    }
  }

  public Location location() {
    return location;
  }

  public Device device() {
    return device;
  }

  /** Whether this is the root file system, which the kernel has mounted read-only. */
  public boolean isMountedRoot() {
    return root;
  }

  /** Where to write. */
  public Storage storage() throws IOException {
    return Storage.of(stillOurs(), location.offset(), device.size());
  }

  /** Discards ranges of the whole image or device, whatever part of it this target is. */
  public Discarder discarder() throws IOException {
    stillOurs();
    return new Discarder(path);
  }

  /** An image cannot be held against a loop device, nor a root against a remount. */
  private FileChannel stillOurs() throws IOException {
    if (channel == null) {
      throw new IllegalStateException(path + " was opened only for a preview");
    }
    if (root) {
      requireUnused(true);
    }
    requireNoLoopDevice();
    return channel;
  }

  /** This machine's side of multiple-mount protection. It announces each wait. */
  public Mmp.Host mmpHost(Consumer<Duration> waiting, Cancellation cancellation)
      throws IOException {
    Consumer<Duration> pause =
        time -> {
          waiting.accept(time);
          cancellation.await(time.toNanos());
          cancellation.check();
        };
    Device uncached;
    try {
      uncached = hold(location.open(Caching.DIRECT));
    } catch (IOException noDirectReads) {
      uncached = device;
    }
    Path name = Path.of("/proc/sys/kernel/hostname");
    return new Mmp.Host(Files.exists(name) ? Files.readString(name).strip() : "", uncached, pause);
  }

  @Override
  public void close() throws IOException {
    while (!held.isEmpty()) {
      held.pop().close();
    }
  }
}
