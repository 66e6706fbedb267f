package pfsck.scrub.volume;

import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import pfsck.base.host.BlockDevice;
import pfsck.base.host.DeviceNumber;
import pfsck.base.host.Mount;
import pfsck.base.lvm.Inventory;
import pfsck.base.lvm.VolumeName;
import pfsck.ext4.disk.Location;
import pfsck.ext4.disk.Locator;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.Superblock;

/**
 * Turns what the user typed, a mount point, a device, a tag or {@code vg/lv}, into a volume. An
 * external journal's device stands for its file system.
 */
public final class Targets {
  private static final String KINDS = "name a mount point, a device or vg/lv";

  /** Lists the logical volumes, which takes a command and is seldom needed. */
  public interface Lister {
    Inventory list() throws IOException;
  }

  private Targets() {}

  /** Throws, with the remedy, if the target is not an ext file system. */
  public static Volume resolve(String target, Lister lister) throws IOException {
    List<Mount> mounts = Mount.ofHost();
    try {
      return atPath(target, mounts);
    } catch (IOException notAPath) {
      Optional<Mount> hidden = hiddenBySandbox(target, mounts);
      if (hidden.isPresent()) {
        return mountedAt(hidden.get(), mounts);
      }
      Location named = Locator.find(target, null);
      if (named.isWhole() && !named.path().equals(Path.of(target))) {
        return atPath(named.path().toString(), mounts);
      }
      // An inactive volume has no node under /dev.
      Optional<VolumeName> name = VolumeName.parse(target.replaceFirst("^/dev/", ""));
      Optional<BlockDevice> device = name.flatMap(VolumeName::device);
      if (device.isPresent()) {
        return onDevice(device.get(), mounts);
      }
      if (name.isPresent() && lister.list().named(name.get()).isPresent()) {
        return Volume.withoutDevice(name.get().toString(), name.get(), Volumes.INACTIVE);
      }
      throw notAPath;
    }
  }

  private static Volume atPath(String target, List<Mount> mounts) throws IOException {
    Path path = realPath(target);
    Optional<DeviceNumber> node = BlockDevice.numberAt(path);
    if (node.isPresent()) {
      return onDevice(device(node.get()), mounts);
    }
    if (!Files.isDirectory(path)) {
      throw new IOException("not a mount point or a device; for an image file, use pfsck check");
    }
    // Of mounts on top of each other, the one in sight is the one that holds the directory.
    DeviceNumber holder = holderOf(path);
    Mount nearest = null;
    for (Mount mount : mounts) {
      boolean contains =
          (path + "/").startsWith(mount.point().equals("/") ? "/" : mount.point() + "/");
      if (contains
          && (mount.device().equals(holder) || !mount.isExt())
          && (nearest == null || mount.point().length() >= nearest.point().length())) {
        nearest = mount;
      }
    }
    if (nearest == null || !nearest.point().equals(path.toString())) {
      throw new IOException(
          "not a mount point; "
              + (nearest == null
                  ? KINDS
                  : "it is a directory of " + nearest.point() + ", so scrub that"));
    }
    return mountedAt(nearest, mounts);
  }

  /** The host's mount at this path, if we lack it, as we do those beneath a unit's private /tmp. */
  private static Optional<Mount> hiddenBySandbox(String target, List<Mount> mounts)
      throws IOException {
    String point = target.replaceAll("/+", "/").replaceFirst("(.)/$", "$1");
    boolean sandboxed = !mounts.equals(Mount.all());
    return mounts.stream()
        .filter(mount -> sandboxed && mount.point().equals(point))
        .reduce((under, top) -> top);
  }

  private static Volume mountedAt(Mount mount, List<Mount> mounts) throws IOException {
    if (!mount.isExt()) {
      throw new IOException(
          "the file system is " + mount.type() + ", not ext2, ext3 or ext4; use its own checker");
    }
    return Volumes.describe(device(mount.device()), mounts);
  }

  /** A directory at which we can reach a device's file system. A sandbox has mounts of its own. */
  public static Optional<Path> pointInSight(BlockDevice device) throws IOException {
    return Mount.all().stream()
        .filter(mount -> mount.device().equals(device.number()))
        .map(Mount::point)
        .filter(point -> isInSight(point, device))
        .findFirst()
        .map(Path::of);
  }

  /** Another file system may have been mounted over it. */
  private static boolean isInSight(String point, BlockDevice device) {
    try {
      return Files.isDirectory(Path.of(point)) && holderOf(Path.of(point)).equals(device.number());
    } catch (IOException | InvalidPathException e) {
      return false;
    }
  }

  /** The device of the file system that holds this file. */
  public static DeviceNumber holderOf(Path path) throws IOException {
    return DeviceNumber.decode((Long) Files.getAttribute(path, "unix:dev"));
  }

  private static Path realPath(String target) throws IOException {
    try {
      if (target.isEmpty()) {
        throw new NoSuchFileException(target);
      }
      return Path.of(target).toRealPath();
    } catch (NoSuchFileException | InvalidPathException e) {
      throw new IOException("no such path or logical volume; " + KINDS, e);
    } catch (FileSystemException e) {
      throw new IOException(
          "cannot look it up (" + e.getReason() + "); name its device or vg/lv", e);
    }
  }

  private static BlockDevice device(DeviceNumber number) throws IOException {
    return BlockDevice.of(number)
        .orElseThrow(() -> new IOException("device " + number + " is not in /sys; " + KINDS));
  }

  private static Volume onDevice(BlockDevice device, List<Mount> mounts) throws IOException {
    Volume volume = Volumes.describe(device, mounts);
    if (volume.mounted() || Volumes.mayHoldExt(device)) {
      return volume;
    }
    if (Volumes.isLuks(device)) {
      return volume.uncoveredSince(Volumes.LOCKED_LUKS);
    }
    Optional<Superblock> journal = Volumes.peek(device).filter(it -> it.has(Feature.JOURNAL_DEV));
    if (journal.isPresent()) {
      return Volumes.journalledOn(journal.get().uuid())
          .orElseThrow(
              () ->
                  new IOException(
                      "it is the external journal of a file system that is not mounted;"
                          + " name that file system"));
    }
    throw new IOException(
        "holds no ext2, ext3 or ext4 file system; if it should, run pfsck check " + device.path());
  }
}
