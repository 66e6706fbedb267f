package pfsck.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

class ProblemsPageTest {
  @Test
  void thePageMatchesTheCatalogue() throws IOException {
    Path page = Path.of("docs/problems.md");
    if (Boolean.getBoolean("pfsck.regenerate")) {
      Files.writeString(page, ProblemsPage.render());
    }
    assertThat(Files.readString(page))
        .withFailMessage("%s is out of date; run: %s", page, ProblemsPage.COMMAND)
        .isEqualTo(ProblemsPage.render());
  }
}
