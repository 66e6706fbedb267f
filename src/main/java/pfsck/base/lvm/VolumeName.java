package pfsck.base.lvm;

import java.nio.file.Path;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import pfsck.base.host.BlockDevice;

/** The name of a logical volume, which prints as {@code vg/lv}. */
public record VolumeName(String group, String volume) {
  /** What LVM allows. In particular, no name can be taken for an option. */
  private static final String NAME = "[A-Za-z0-9+_.][A-Za-z0-9+_.-]*";

  private static final Pattern TYPED = Pattern.compile("(" + NAME + ")/(" + NAME + ")");

  /** Device-mapper joins the two names with a dash, and doubles the dashes within them. */
  private static final Pattern MAPPED = Pattern.compile("((?:[^-]|--)++)-((?:[^-]|--)++)");

  /** "LVM-" and two UUIDs. The devices inside a volume, such as a RAID leg, have a suffix. */
  private static final Pattern VISIBLE = Pattern.compile("LVM-[^-]{64}");

  public static Optional<VolumeName> parse(String text) {
    Matcher match = TYPED.matcher(text);
    return match.matches()
        ? Optional.of(new VolumeName(match.group(1), match.group(2)))
        : Optional.empty();
  }

  /** The logical volume that this device is, if it is one. Needs no root. */
  public static Optional<VolumeName> of(BlockDevice device) {
    return device
        .mapperUuid()
        .filter(VISIBLE.asMatchPredicate())
        .flatMap(unused -> device.mapperName())
        .flatMap(VolumeName::unmap);
  }

  static Optional<VolumeName> unmap(String mapperName) {
    Matcher match = MAPPED.matcher(mapperName);
    return match.matches()
        ? parse((match.group(1) + "/" + match.group(2)).replace("--", "-"))
        : Optional.empty();
  }

  public String mapperName() {
    return group.replace("-", "--") + "-" + volume.replace("-", "--");
  }

  public Path path() {
    return Path.of("/dev/mapper", mapperName());
  }

  /** The block device, while the volume is active. */
  public Optional<BlockDevice> device() {
    return BlockDevice.mapped(mapperName());
  }

  VolumeName sibling(String other) {
    return new VolumeName(group, other);
  }

  @Override
  public String toString() {
    return group + "/" + volume;
  }
}
