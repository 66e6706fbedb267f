package pfsck.scrub.volume;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import pfsck.base.host.KernelErrors;

/** The signs that each generation of kernels gives. The file system was mounted at 100.5 s. */
class StopSignsTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          # kernel  | options                           | mount | lines | error | kind         | stopped
          5.10.0-30 | ro errors=remount-ro              | rw    | 1     | 200   | EFSCORRUPTED | true
          5.10.0-30 | ro errors=remount-ro              | ro    | 1     | 200   | EFSCORRUPTED | false
          5.10.0-30 | ro errors=remount-ro              | rw    | 1     | 50    | EFSCORRUPTED | false
          5.10.0-30 | ro errors=continue                | rw    | 1     | 200   | EFSCORRUPTED | false
          5.10.0-30 | ro errors=continue                | rw    | 1     | 200   | EROFS        | true
          6.1.0-59  | rw errors=remount-ro              | rw    | 2     | 200   | EFSBADCRC    | true
          6.1.0-59  | rw errors=remount-ro              | rw    | 2     | 100   | EFSBADCRC    | true
          6.1.0-59  | rw errors=remount-ro              | rw    | 1     | 100   | EFSBADCRC    | false
          6.12.9    | rw errors=remount-ro              | ro    | 2     | 200   | EIO          | true
          6.12.9    | rw errors=remount-ro              | rw    | 5     | 99    | EIO          | false
          6.12.9    | rw errors=continue                | rw    | 2     | 200   | EIO          | false
          6.12.9    | rw errors=continue                | rw    | 2     | 200   | ESHUTDOWN    | true
          6.15.0    | rw errors=remount-ro              | rw    | 2     | 200   | EFSCORRUPTED | false
          6.15.0    | rw errors=remount-ro emergency_ro | rw    | 2     | 200   | EFSCORRUPTED | true
          7.0       | ro errors=remount-ro emergency_ro | ro    | 2     | 200   | EFSCORRUPTED | false
          7.0       | ro errors=continue shutdown       | ro    | 2     | 50    | EIO          | true
          """)
  void tellsAStopFromAReadOnlyMountAndFromOldErrors(
      String release,
      String options,
      String mount,
      int lines,
      int second,
      String kind,
      boolean stopped) {
    KernelErrors.Entry error =
        new KernelErrors.Entry(Instant.ofEpochSecond(second), kind, 0, 0, "f");
    StopSigns signs =
        new StopSigns(
            release,
            List.of(options.split(" ")),
            mount.equals("rw"),
            Instant.ofEpochMilli(100_500),
            lines,
            new KernelErrors(1, error, error));
    assertThat(signs.showAStop()).isEqualTo(stopped);
  }
}
