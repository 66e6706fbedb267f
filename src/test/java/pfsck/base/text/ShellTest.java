package pfsck.base.text;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import pfsck.base.host.Command;

class ShellTest {
  @ParameterizedTest
  @ValueSource(strings = {"/srv/db", "/srv/a b", "/srv/it's $HOME `id`", "/srv/a\nb\\'\033[2J"})
  void aShellReadsAQuotedMountPointBack(String point) throws IOException {
    String quoted = Shell.quote(point);
    assertThat(quoted).doesNotContainPattern("\\p{Cntrl}");
    Command echo = Command.of(Duration.ofMinutes(1), List.of("bash", "-c", "printf %s " + quoted));
    assertThat(echo.run().orThrow()).isEqualTo(point);
  }
}
