package pfsck.base.host;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What the kernel of a build machine cannot show. KernelErrorsIT reads the real thing. */
class KernelErrorsTest {
  @TempDir Path folder;

  private KernelErrors read(String... attributes) throws IOException {
    for (String attribute : attributes) {
      String[] sides = attribute.split("=", 2);
      Files.writeString(folder.resolve(sides[0]), sides[1] + "\n");
    }
    return KernelErrors.in(folder);
  }

  @Test
  void anUnmountedDeviceHasNoRecord() throws IOException {
    assertThat(read()).isNull();
    assertThat(read("errors_count=0")).isEqualTo(KernelErrors.NONE);
  }

  @Test
  void anOldKernelGivesOnlyTheCountAndTheTimes() throws IOException {
    KernelErrors errors =
        read("errors_count=4294967295", "first_error_time=5", "last_error_time=9");
    assertThat(errors.count()).isEqualTo(4_294_967_295L);
    assertThat(errors.last())
        .isEqualTo(new KernelErrors.Entry(Instant.ofEpochSecond(9), "unknown", 0, 0, ""));
  }

  @Test
  void aDamagedRecordStaysHarmless() throws IOException {
    KernelErrors errors =
        read(
            "errors_count=1",
            "last_error_errcode=200",
            "last_error_block=18446744073709551615",
            "last_error_func=ext4\033[2J_x");
    assertThat(errors.last())
        .isEqualTo(new KernelErrors.Entry(Instant.EPOCH, "unknown", 0, -1, "ext42J_x"));
  }
}
