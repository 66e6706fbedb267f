package pfsck.base.lvm;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class NamesTest {
  private static final String OWN = "42OR42-l2QJ-IQF2-rFxB-lLyl-3LI0-5bAIOD";
  private static final String OTHER = "aaaaaa-l2QJ-IQF2-rFxB-lLyl-3LI0-5bAIOD";

  private static LogicalVolume volume(String name, String... tags) {
    return new LogicalVolume(
        VolumeName.parse(name).orElseThrow(),
        OWN,
        1,
        List.of(),
        List.of(),
        "",
        List.of(tags),
        0,
        1,
        "",
        "");
  }

  private static VolumeName snapshotOf(LogicalVolume origin, LogicalVolume... others)
      throws IOException {
    return SnapshotPlan.of(origin, 1, new Inventory(List.of(others), null)).name();
  }

  @ParameterizedTest
  @ValueSource(strings = {"vg/lv", "my-vg/my--lv", "vg-/lv-", "a.b+c/_1"})
  void readsItsOwnMapperName(String text) {
    VolumeName name = VolumeName.parse(text).orElseThrow();
    assertThat(VolumeName.unmap(name.mapperName())).contains(name);
  }

  @ParameterizedTest
  @ValueSource(strings = {"-f/lv", "vg/-f", "@tag/lv", "vg", "vg/lv/x", "vg/l v", "vg/lv\n"})
  void refusesWhatLvmCouldTakeForSomethingElse(String text) {
    assertThat(VolumeName.parse(text)).isEmpty();
  }

  @Test
  void numbersASnapshotWhoseNameIsTaken() throws IOException {
    assertThat(snapshotOf(volume("vg/a"), volume("other/a.pfsck"))).hasToString("vg/a.pfsck");
    assertThat(snapshotOf(volume("vg/a"), volume("vg/a.pfsck"), volume("vg/a.1.pfsck")))
        .hasToString("vg/a.2.pfsck");
  }

  @Test
  void shortensANameUntilItsInnerDeviceFits() throws IOException {
    VolumeName name = snapshotOf(volume("v-g/" + "a-".repeat(39)));
    assertThat(name.mapperName() + "-cow").hasSizeBetween(124, 127).endsWith(".pfsck-cow");
    assertThatIOException()
        .isThrownBy(() -> snapshotOf(volume("g".repeat(120) + "/a")))
        .withMessageContaining("vgrename");
  }

  @Test
  void onlyOurWholeTagMakesAVolumeOurs() {
    assertThat(volume("vg/x", "other", "pfsck-snapshot-of=" + OTHER).scrubbedUuid())
        .contains(OTHER);
    LogicalVolume admins =
        volume(
            "vg/a.pfsck",
            "pfsck",
            "pfsck-snapshot-of=",
            "pfsck-snapshot-of=../../etc",
            "pfsck-snapshot-of=" + OWN);
    assertThat(admins.scrubbedUuid()).isEmpty();
  }
}
