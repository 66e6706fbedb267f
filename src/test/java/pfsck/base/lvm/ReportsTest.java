package pfsck.base.lvm;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import pfsck.base.host.Command;
import pfsck.base.host.DeviceNumber;
import pfsck.base.host.MapperStatus;

/** lvs.txt is the output of LVM 2.03.16. */
class ReportsTest {
  private static String output(String file) throws IOException {
    try (InputStream in = ReportsTest.class.getResourceAsStream(file)) {
      return new String(in.readAllBytes(), StandardCharsets.UTF_8);
    }
  }

  @Test
  void readsRealOutput() throws IOException {
    assertThat(LvsReport.parse(output("lvs.txt")))
        .containsExactly(
            new LogicalVolume(
                new VolumeName("t", "d"),
                "42OR42-l2QJ-IQF2-rFxB-lLyl-3LI0-5bAIOD",
                64 << 20,
                List.of("linear"),
                List.of("public"),
                "",
                List.of(),
                977_272_832,
                4 << 20,
                "-wi-a-----",
                "wz--n-"));
  }

  @Test
  void readsItWithAdvicePrefixesAndNoEmptyFields() throws IOException {
    String plain = output("lvs.txt");
    String talkative =
        plain
            .replace("[\n", "[\n  Consider pruning t VG archive {with \"more\" than 1 MiB.\n")
            .replaceAll("(?m)^", "lvs")
            .replaceAll("\"\\w+\":\"\", ", "");
    assertThat(LvsReport.parse(talkative)).isEqualTo(LvsReport.parse(plain));
  }

  @Test
  void outputOfAnotherShapeIsNotAHostWithoutVolumes() throws IOException {
    String plain = output("lvs.txt");
    assertThat(LvsReport.parse(plain.replaceAll(".*lv_uuid.*\n", ""))).isEmpty();
    for (String wrong :
        List.of(
            "  data my-vg 16m\n",
            plain.replace("{\"", "{\n\""),
            plain.replace("67108864", "16,00m"))) {
      assertThatIOException()
          .isThrownBy(() -> LvsReport.parse(wrong))
          .withMessageContaining("cannot understand");
    }
  }

  @Test
  void oneBrokenGroupHidesNoOther() throws IOException {
    Inventory partial =
        Inventory.of(new Command.Result("lvs", 5, output("lvs.txt"), "  Cannot process other\n"));
    assertThat(partial.volumes()).hasSize(1);
    assertThat(partial.problem()).contains("Cannot process other");
    assertThatIOException()
        .isThrownBy(() -> Inventory.of(new Command.Result("lvs", 5, "", "broken")));
  }

  @ParameterizedTest
  @CsvSource({
    "snapshot, 16/8192 16, false, true",
    "snapshot, Invalid, false, false",
    "snapshot, Overflow, false, false",
    "error, '', false, false",
    "thin, 2048 131071, true, true",
    "thin, 0 -, true, true",
    "thin, Fail, true, false",
    "thin, -, true, false"
  })
  void onlyNumbersMeanAValidSnapshot(String target, String status, boolean thin, boolean valid) {
    MapperStatus mapped = new MapperStatus(new DeviceNumber(253, 1), 1, target, status);
    assertThat(Snapshot.usage(mapped, thin).isPresent()).isEqualTo(valid);
  }

  @Test
  void readsAPoolsStatus() throws IOException {
    PoolStatus pool =
        PoolStatus.parse(
            "1 112/1024 1024/1024 - out_of_data_space discard_passdown queue_if_no_space - 256");
    assertThat(pool.metadata().percent()).isEqualTo(10);
    assertThat(pool.data().percent()).isEqualTo(100);
    assertThat(pool.isWritable()).isFalse();
    assertThatIOException()
        .isThrownBy(() -> PoolStatus.parse("Fail"))
        .withMessageContaining("has failed");
  }
}
