package pfsck.base.host;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Finds out whether the kernel is writing to a file system. Needs neither root nor native code. */
public final class InUse {
  private static final File DRIVER = new File("/proc/fs/ext4");

  private InUse() {}

  /**
   * Where this device, or this image through a loop device, is mounted read-write, as a phrase such
   * as {@code on /srv}. Null if it is not, or if /proc is not there to tell.
   */
  public static @Nullable String writableMountOf(Path target) throws IOException {
    if (!new File("/proc/self/mountinfo").exists()) {
      return null;
    }
    for (Mount mount : Mount.all()) {
      if (mount.isExt() && !mount.readOnly()) {
        BlockDevice device = BlockDevice.of(mount.device()).orElse(null);
        if (device != null ? reaches(device, target) : hasNumber(target, mount.device())) {
          return "on " + mount.point();
        }
      }
    }
    String[] names = DRIVER.list();
    for (String name : names == null ? new String[0] : names) {
      if (isWrittenElsewhere(name, target)) {
        return "in another mount namespace";
      }
    }
    return null;
  }

  private static boolean isWrittenElsewhere(String name, Path target) {
    try {
      String number = Topology.text(Path.of("/sys/class/block", name, "dev")).strip();
      return reaches(new BlockDevice(name, DeviceNumber.parse(number)), target)
          && Topology.text(DRIVER.toPath().resolve(name).resolve("options")).startsWith("rw");
    } catch (IOException e) {
      return false; // It has been unmounted meanwhile.
    }
  }

  /** Whether the device and the target are the same bytes. */
  private static boolean reaches(BlockDevice device, Path target) throws IOException {
    if (hasNumber(target, device.number())) {
      return true;
    }
    Path image = wholeImageBehind(device);
    if (image == null) {
      return false;
    }
    BlockDevice other = BlockDevice.numberAt(target).flatMap(BlockDevice::of).orElse(null);
    Path otherImage = other == null ? null : wholeImageBehind(other);
    return Files.isSameFile(image, otherImage == null ? target : otherImage);
  }

  private static @Nullable Path wholeImageBehind(BlockDevice device) {
    String file = device.backingFile().orElse(null);
    try {
      Path offset = Path.of("/sys/class/block", device.name(), "loop/offset");
      if (file == null || !Topology.text(offset).strip().equals("0")) {
        return null;
      }
      return new File(file).exists() ? Path.of(file) : null;
    } catch (IOException e) {
      return null; // It has been detached meanwhile.
    }
  }

  private static boolean hasNumber(Path target, DeviceNumber number) throws IOException {
    return !Files.isRegularFile(target) && number.equals(BlockDevice.numberAt(target).orElse(null));
  }
}
