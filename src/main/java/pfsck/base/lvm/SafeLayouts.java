package pfsck.base.lvm;

import static pfsck.base.lvm.Layer.CACHE_POOL;
import static pfsck.base.lvm.Layer.CACHE_VOLUME;
import static pfsck.base.lvm.Layer.RAID;
import static pfsck.base.lvm.Layer.THIN;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import pfsck.base.host.BlockDevice;

/**
 * The layouts that LVM is known to snapshot without harm, and from which release of lvm2. No other
 * is snapshotted: LVM accepts some that it then corrupts. docs/snapshots.md shows the same table.
 *
 * <p>A row needs evidence: an entry in lvm2's WHATS_NEW, or a place in the guest test {@code
 * data_written_during_a_scrub_survives_on_each_safe_layout}, which runs on {@link #GUESTS}.
 */
public final class SafeLayouts {
  /** "Ensure COW device is writable even for read-only thick snapshots", which ours are. */
  private static final LvmVersion OLDEST = new LvmVersion(2, 2, 178);

  /** The guest's release, which is also the floor of the rarer layouts. */
  private static final LvmVersion GUESTS = new LvmVersion(2, 3, 16);

  private static final Map<Set<Layer>, LvmVersion> SAFE_FROM =
      Map.of(
          // Linear and striped.
          Set.of(), OLDEST,
          // 2.02.96: "Fix RAID device replacement code so that it works under snapshot".
          Set.of(RAID), OLDEST,
          // 2.02.97: "Fix missing sync of filesystem when creating thin volume snapshot".
          Set.of(THIN), OLDEST,
          // The guest test.
          Set.of(THIN, RAID), GUESTS,
          // 2.02.169: "Enable usage of cached volumes as snapshot origin LV".
          Set.of(CACHE_POOL), GUESTS,
          // "Fix table line generation for cache snapshots using cachevol". 2.03.16 loses data.
          Set.of(CACHE_VOLUME), new LvmVersion(2, 3, 24));

  /** The words of {@code lv_layout} that the layouts above can have. */
  private static final String KNOWN_WORD = "linear|striped|raid\\w*|thin|sparse|cache";

  /** Tells the installed release. */
  interface Release {
    LvmVersion get() throws IOException;
  }

  private SafeLayouts() {}

  /**
   * Why this active volume must not be snapshotted. Needs no root, and runs a command only for the
   * layouts that need a later release than {@link #OLDEST}.
   */
  public static Optional<String> obstacle(VolumeName name, BlockDevice device) {
    Set<Layer> layers = Layer.within(device);
    Release release = OLDEST.equals(SAFE_FROM.get(layers)) ? () -> OLDEST : LvmVersion::installed;
    return obstacle(layers, release).or(() -> SnapshotPlan.nameObstacle(name));
  }

  /** The last word before a snapshot, which adds what only LVM itself knows. */
  public static Optional<String> obstacle(LogicalVolume origin, BlockDevice device) {
    return obstacle(Layer.within(device), LvmVersion::installed)
        .or(() -> SnapshotPlan.nameObstacle(origin.name()))
        .or(() -> listedObstacle(origin));
  }

  static Optional<String> obstacle(Set<Layer> layers, Release release) {
    String layout =
        layers.stream().sorted().map(Layer::description).collect(Collectors.joining(" and "));
    LvmVersion needed = SAFE_FROM.get(layers);
    if (layers.contains(Layer.SNAPSHOT)) {
      return Optional.of("it is itself a snapshot, or is merging one, so LVM can take none of it");
    }
    if (needed == null) {
      return Optional.of("it uses " + layout + ", which LVM is not known to snapshot safely");
    }
    String need =
        (layers.isEmpty() ? "a safe snapshot" : "it uses " + layout + ", of which a safe snapshot")
            + " needs lvm2 "
            + needed
            + " or later, and ";
    try {
      LvmVersion installed = release.get();
      return installed.isBefore(needed)
          ? Optional.of(need + "this host has " + installed)
          : Optional.empty();
    } catch (IOException e) {
      return Optional.of(need + e.getMessage());
    }
  }

  static Optional<String> listedObstacle(LogicalVolume origin) {
    List<String> layout = origin.layout();
    if (layout.isEmpty() || !layout.stream().allMatch(word -> word.matches(KNOWN_WORD))) {
      return Optional.of(
          "its layout is '"
              + String.join(",", layout)
              + "', which LVM is not known to snapshot safely");
    }
    return origin.groupAttributes().matches(".{5}[cs].*")
        ? Optional.of(
            "its volume group is shared with other hosts, so a snapshot is not known to be safe")
        : Optional.empty();
  }

  /** Throws, with the remedy, if the volume or its group is in no state for a snapshot now. */
  public static void requireHealthy(LogicalVolume origin) throws IOException {
    if (origin.groupLacksADisk()) {
      throw new IOException(
          "volume group "
              + origin.name().group()
              + " is missing a disk, so LVM takes no snapshot; pvs shows which");
    }
    // It needs a refresh, is reshaping or has failed. Mismatches and write-mostly legs do no harm.
    if (origin.attributes().matches(".{8}[^-mw].*")) {
      throw new IOException(
          "LVM says that the volume needs attention, so it gets no snapshot; see lvs -o"
              + " +lv_health_status");
    }
  }
}
