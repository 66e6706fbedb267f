package pfsck.base.host;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * One line of mountinfo. Needs neither root nor native code.
 *
 * @param root the directory of the file system that is shown: {@code /}, except in a bind mount
 * @param point where it is mounted
 * @param readOnly whether the file system is read-only, and not just this view of it
 * @param viewReadOnly whether this mount was asked to be read-only, whatever the file system is
 */
public record Mount(
    DeviceNumber device,
    String root,
    String point,
    String type,
    String source,
    boolean readOnly,
    boolean viewReadOnly) {
  private static final int FIRST_OPTIONAL_FIELD = 6;

  /** The mounts that this process can see, earliest first. */
  public static List<Mount> all() throws IOException {
    return parse(Files.readAllBytes(Path.of("/proc/self/mountinfo")));
  }

  /**
   * The mounts as the admin knows them. A service's sandbox adds mounts of its own, such as a
   * private /tmp, and hides those beneath them; so from within one, these are the first process's.
   */
  public static List<Mount> ofHost() throws IOException {
    List<Mount> own = all();
    try {
      return outsideSandbox(own, parse(Files.readAllBytes(Path.of("/proc/1/mountinfo"))));
    } catch (IOException hiddenFromThisUser) {
      return own;
    }
  }

  static List<Mount> outsideSandbox(List<Mount> own, List<Mount> host) {
    Optional<String> root = rootOf(own);
    if (root.isEmpty() || !root.equals(rootOf(host))) {
      return own; // In a container or a chroot, the host's paths lead nowhere.
    }
    Set<DeviceNumber> known = host.stream().map(Mount::device).collect(Collectors.toSet());
    return Stream.concat(host.stream(), own.stream().filter(it -> !known.contains(it.device())))
        .toList();
  }

  /** The directory, and its device, that is mounted at the root. */
  private static Optional<String> rootOf(List<Mount> mounts) {
    return mounts.stream()
        .filter(mount -> mount.point().equals("/"))
        .reduce((under, top) -> top)
        .map(top -> top.device() + top.root());
  }

  static List<Mount> parse(byte[] mountinfo) throws IOException {
    List<Mount> mounts = new ArrayList<>();
    for (String line : new String(mountinfo, StandardCharsets.UTF_8).split("\n", -1)) {
      if (line.isEmpty()) {
        continue;
      }
      List<String> fields = List.of(line.split(" ", -1));
      int dash = FIRST_OPTIONAL_FIELD;
      while (dash < fields.size() && !fields.get(dash).equals("-")) {
        dash++;
      }
      if (dash + 3 >= fields.size()) {
        throw new IOException("cannot understand this line of mountinfo: " + line);
      }
      mounts.add(
          new Mount(
              DeviceNumber.parse(fields.get(2)),
              unescape(fields.get(3)),
              unescape(fields.get(4)),
              fields.get(dash + 1),
              unescape(fields.get(dash + 2)),
              (fields.get(dash + 3) + ",").startsWith("ro,"),
              (fields.get(5) + ",").startsWith("ro,")));
    }
    return mounts;
  }

  /** Whether this is ext2, ext3 or ext4. */
  public boolean isExt() {
    return type.equals("ext4") || type.equals("ext3") || type.equals("ext2");
  }

  /** The kernel writes space, tab, newline and backslash as a backslash and three octal digits. */
  public static String unescape(String field) {
    StringBuilder out = new StringBuilder();
    int from = 0;
    for (int at = field.indexOf('\\');
        at >= 0 && at + 4 <= field.length();
        at = field.indexOf('\\', from)) {
      out.append(field, from, at).append((char) Integer.parseInt(field, at + 1, at + 4, 8));
      from = at + 4;
    }
    return out.append(field, from, field.length()).toString();
  }
}
