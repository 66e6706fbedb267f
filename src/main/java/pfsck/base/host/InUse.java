package pfsck.base.host;

import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Finds out whether the kernel is writing to a file system. Needs neither root nor native code. */
public final class InUse {
  private static final File DRIVER = new File("/proc/fs/ext4");

  private InUse() {}

  /**
   * Where the file system that starts at this byte of a device or an image is mounted read-write,
   * directly or through a partition or a loop device, as a phrase such as {@code on /srv}. Null if
   * it is not, or if /proc is not there to tell.
   */
  public static @Nullable String writableMountOf(Path target, long offset) throws IOException {
    if (!new File("/proc/self/mountinfo").exists()) {
      return null;
    }
    Placement place = Placement.of(target, offset);
    for (Mount mount : Mount.all()) {
      if (mount.isExt() && !mount.readOnly() && Placement.of(mount.device()).equals(place)) {
        return "on " + mount.point();
      }
    }
    String[] names = DRIVER.list();
    for (String name : names == null ? new String[0] : names) {
      if (isWrittenElsewhere(name, place)) {
        return "in another mount namespace";
      }
    }
    return null;
  }

  private static boolean isWrittenElsewhere(String name, Placement place) {
    try {
      String number = Topology.text(Path.of("/sys/class/block", name, "dev")).strip();
      return Placement.of(new BlockDevice(name, DeviceNumber.parse(number))).equals(place)
          && Topology.text(DRIVER.toPath().resolve(name).resolve("options")).startsWith("rw");
    } catch (IOException e) {
      return false; // It has been unmounted meanwhile.
    }
  }
}
