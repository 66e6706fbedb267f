package pfsck.ext4.disk;

import java.io.IOException;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;
import pfsck.base.host.BlockDevice;
import pfsck.base.host.Placement;

/**
 * Finds a device by {@code UUID=}, {@code LABEL=}, {@code PARTUUID=} or {@code PARTLABEL=}. It asks
 * blkid first, since udev's links show only one of two devices that have the same tag.
 */
public final class Tags {
  private static final List<String> NAMES = List.of("UUID", "LABEL", "PARTUUID", "PARTLABEL");

  private Tags() {}

  public static boolean isTag(String word) {
    int equals = word.indexOf('=');
    return equals > 0 && NAMES.contains(word.substring(0, equals));
  }

  /**
   * The one device that has this tag.
   *
   * @throws IOException if none or several have it
   */
  public static Path device(String word) throws IOException {
    List<Path> found = devices(word);
    if (found.isEmpty()) {
      throw new IOException(
          "no device has " + word + "; lsblk -f lists the devices, and shows root the most");
    }
    if (found.size() > 1) {
      String all = found.stream().map(Path::toString).collect(Collectors.joining(" and "));
      throw new IOException(word + " is on " + all + "; name the device that you mean");
    }
    return found.get(0);
  }

  /** The devices that have this tag, other than snapshots and second ways to the same bytes. */
  static List<Path> devices(String word) throws IOException {
    String tag = word.substring(0, word.indexOf('='));
    String given = word.substring(tag.length() + 1).replaceFirst("^([\"'])(.*)\\1$", "$2");
    String value = tag.endsWith("UUID") ? given.toLowerCase(Locale.ROOT) : given;
    List<Path> found = new ArrayList<>();
    List<Placement> places = new ArrayList<>();
    for (String name : value.isEmpty() ? List.<String>of() : Blkid.devicesWith(tag, value)) {
      Path path = Path.of(name);
      Placement place = Placement.of(path, 0);
      if (!places.contains(place)) {
        places.add(place);
        found.add(path);
      }
    }
    List<Path> own = new ArrayList<>();
    for (Path path : found) {
      if (BlockDevice.numberAt(path).flatMap(BlockDevice::of).filter(Tags::isStandIn).isEmpty()) {
        own.add(path);
      }
    }
    if (!found.isEmpty()) {
      return own.isEmpty() ? found : own;
    }
    return linked(Path.of("/dev/disk/by-" + tag.toLowerCase(Locale.ROOT)), value).stream().toList();
  }

  /** One path of a multipath device, a layer inside an LVM volume, or a snapshot of one. */
  private static boolean isStandIn(BlockDevice device) {
    return !device.above().isEmpty()
        || device.below().stream()
            .anyMatch(below -> below.mapperName().orElse("").endsWith("-cow"));
  }

  /** udev writes each unusual byte of a name as {@code \x20}. */
  static Optional<Path> linked(Path folder, String value) throws IOException {
    String[] names = folder.toFile().list();
    for (String name : names == null ? new String[0] : names) {
      String encoded =
          name.replace("%", "%25").replace("+", "%2B").replaceAll("\\\\x(\\p{XDigit}{2})", "%$1");
      if (URLDecoder.decode(encoded, StandardCharsets.UTF_8).equals(value)
          && Files.exists(folder.resolve(name))) {
        return Optional.of(folder.resolve(name).toRealPath());
      }
    }
    return Optional.empty();
  }
}
