package pfsck.base.lvm;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The guest has one release of lvm2 and no VDO. These cover the others, by LVM's device names. */
class SafeLayoutsTest {
  private static Optional<String> obstacle(String innerDevices, String release) {
    Set<Layer> layers =
        Arrays.stream(innerDevices.split(" "))
            .flatMap(inner -> Layer.of("v-" + inner, "v-a").stream())
            .collect(Collectors.toSet());
    return SafeLayouts.obstacle(
        layers, () -> LvmVersion.parse("  LVM version:     " + release + "(2)-RHEL9 (2024-05-16)"));
  }

  private static LogicalVolume listed(String layout, String attributes, String groupAttributes) {
    VolumeName name = new VolumeName("v", "a");
    List<String> words = List.of(layout.split(","));
    return new LogicalVolume(
        name, "", 1, words, List.of(), "", List.of(), 0, 1, attributes, groupAttributes);
  }

  @ParameterizedTest
  @CsvSource({
    "a-real, 2.02.187",
    "a_rimage_0 a_rmeta_0 a_rimage_1-missing_0_0, 2.03.02",
    "pool-tpool pool_tdata pool_tmeta, 2.03.11",
    "pool-tpool pool_tdata pool_tdata_rimage_0, 2.03.16",
    "a_corig fast_cpool_cdata fast_cpool_cmeta, 2.03.16",
    "a_corig fast_cvol fast_cvol-cdata fast_cvol-cmeta, 2.03.24",
    "a_corig fast_cvol fast_cvol-cdata fast_cvol-cmeta, 2.04.01"
  })
  void allowsWhatIsKnownToBeSafe(String innerDevices, String release) {
    assertThat(obstacle(innerDevices, release)).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "a-real, 2.02.176, needs lvm2 2.02.178 or later",
    "a_corig fast_cvol fast_cvol-cdata fast_cvol-cmeta, 2.03.23, this host has 2.03.23",
    "a_corig fast_cvol fast_cvol-cdata fast_cvol-cmeta, unknown, does not print a version",
    "a_wcorig fast_cvol, 2.03.31, a writecache",
    "a_rimage_0 a_rimage_0_imeta a_rimage_0_iorig, 2.03.31, integrity and RAID",
    "a_mimage_0 a_mimage_1 a_mlog, 2.03.31, the old mirror type",
    "vpool0-vpool vpool0_vdata, 2.03.31, VDO",
    "pool-tpool pool_tdata pool_tdata_corig c_cvol-cdata, 2.03.16, --cachevol",
    "a_corig a_corig_rimage_0 fast_cpool_cdata, 2.03.31, RAID and a --cachepool cache",
    "pool-tpool base-real, 2.03.31, external origin",
    "pvmove0, 2.03.31, pvmove",
    "b-real a-cow, 2.03.31, itself a snapshot",
    "a_newkind, 9.09.09, does not know"
  })
  void refusesAllElseWithTheReason(String innerDevices, String release, String reason) {
    assertThat(obstacle(innerDevices, release).orElse("")).contains(reason);
  }

  @Test
  void refusesWhatOnlyLvmCanTell() throws IOException {
    assertThat(SafeLayouts.listedObstacle(listed("raid,raid5,raid5_ls", "", "wz--n-"))).isEmpty();
    assertThat(SafeLayouts.listedObstacle(listed("unknown", "", "wz--n-"))).isPresent();
    assertThat(SafeLayouts.listedObstacle(listed("linear", "", "wz--ns")).orElse(""))
        .contains("shared");
    SafeLayouts.requireHealthy(listed("raid,raid1", "rwi-aor-m-", "wz--n-"));
    assertThatIOException()
        .isThrownBy(() -> SafeLayouts.requireHealthy(listed("linear", "-wi-ao----", "wz-pn-")))
        .withMessageContaining("missing a disk");
    assertThatIOException()
        .isThrownBy(() -> SafeLayouts.requireHealthy(listed("raid", "rwi-aor-s-", "wz--n-")))
        .withMessageContaining("needs attention");
  }

  @Test
  void aNameMustLeaveRoomForTheInnerDevice() {
    assertThat(SnapshotPlan.nameObstacle(new VolumeName("v", "a".repeat(120)))).isEmpty();
    assertThat(SnapshotPlan.nameObstacle(new VolumeName("v", "a".repeat(119) + "-")).orElse(""))
        .endsWith("by 1 character");
    assertThat(SnapshotPlan.nameObstacle(new VolumeName("v".repeat(118), "a")).orElse(""))
        .contains("vgrename");
  }
}
