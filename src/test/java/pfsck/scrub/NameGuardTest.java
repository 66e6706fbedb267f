package pfsck.scrub;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;
import pfsck.scrub.run.Outcome;
import pfsck.scrub.volume.Volume;
import pfsck.testing.Checked;
import pfsck.testing.Image;

class NameGuardTest {
  private static String text(Outcome outcome) {
    StringWriter text = new StringWriter();
    OutcomeText.write(new PrintWriter(text, true), outcome);
    return text.toString();
  }

  @Test
  void findingsLoseTheirNamesAndKeepTheirInodes() {
    try (Image image = Image.ext4().withFile("secret-a").withFile("secret-b")) {
      image.debugfs("sif secret-a links_count 2", "clri secret-b");
      Outcome outcome =
          new Outcome(
              Volume.withoutDevice("vault", null, "unused"),
              Outcome.Kind.SCRUBBED,
              Checked.check(image).report(),
              Instant.EPOCH,
              Duration.ZERO,
              null,
              Outcome.BootCheck.UNCHANGED,
              List.of());
      assertThat(text(outcome)).contains("/secret-a", "/secret-b");
      assertThat(text(NameGuard.withoutNames(outcome)))
          .doesNotContain("secret", "null")
          .contains("inode 12", "vault: corrupt", "File names are left out");
    }
  }
}
