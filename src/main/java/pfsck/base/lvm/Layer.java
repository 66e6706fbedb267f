package pfsck.base.lvm;

import java.util.EnumSet;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import pfsck.base.host.BlockDevice;

/**
 * What an active volume is built of, besides plain extents. It is read from the names of the
 * volume's inner devices, whose endings LVM reserves for itself, so it needs no root.
 */
public enum Layer {
  // The first whose pattern occurs in a name decides, so the innermost endings come first.
  PVMOVE("a running pvmove", "-pvmove\\d+(_mimage_\\d+)?$"),
  INTEGRITY("integrity", "_(imeta|iorig)$"),
  RAID("RAID", "_r(image|meta)_\\d+$"),
  MIRROR("the old mirror type", "_(mimage_\\d+|mlog)$"),
  VDO("VDO", "(-vpool|_vdata)$"),
  THIN("thin provisioning", "(-tpool|_tdata|_tmeta)$"),
  CACHE_VOLUME("a --cachevol cache", "_cvol-c(data|meta)$"),
  CACHE_POOL("a --cachepool cache", "_c(data|meta)$"),
  WRITECACHE("a writecache", "_wcorig$"),
  /** The volume is itself a snapshot that is not thin, or one is being merged into it. */
  SNAPSHOT("the store of another snapshot", "-cow$"),
  UNKNOWN("an inner device that pfsck does not know, such as an external origin", "");

  /** Parts of a cache that do not tell which kind it is. Others beside them do. */
  private static final Pattern CACHE_PART = Pattern.compile("_(corig|cvol)$");

  /** "LVM-" and the group's UUID. */
  private static final int GROUP_PREFIX = 36;

  private final String description;
  private final Pattern ending;

  Layer(String description, String ending) {
    this.description = description;
    this.ending = Pattern.compile(ending);
  }

  /** The layers of a logical volume, down to its group's disks. None if it is linear or striped. */
  public static Set<Layer> within(BlockDevice volume) {
    String uuid = volume.mapperUuid().orElse("");
    String group = uuid.substring(0, Math.min(uuid.length(), GROUP_PREFIX));
    Set<Layer> layers = EnumSet.noneOf(Layer.class);
    for (BlockDevice inner : volume.stack()) {
      if (!inner.equals(volume) && inner.mapperUuid().orElse("").startsWith(group)) {
        of(inner.mapperName().orElse(""), volume.mapperName().orElse("")).ifPresent(layers::add);
      }
    }
    return layers;
  }

  /** What an inner device of the volume stands for. Both are device-mapper's names. */
  static Optional<Layer> of(String inner, String volume) {
    // Beneath a snapshot, the volume's own table moves to its "-real" device.
    if (inner.equals(volume + "-real") || CACHE_PART.matcher(inner).find()) {
      return Optional.empty();
    }
    String name = inner.replaceFirst("-missing_\\d+_\\d+$", "");
    return EnumSet.allOf(Layer.class).stream()
        .filter(layer -> layer.ending.matcher(name).find())
        .findFirst();
  }

  String description() {
    return description;
  }
}
