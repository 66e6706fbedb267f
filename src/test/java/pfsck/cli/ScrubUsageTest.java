package pfsck.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What ends before any volume is looked at. The rest is tested in the guest. */
class ScrubUsageTest {
  private final StringWriter out = new StringWriter();
  private final StringWriter err = new StringWriter();

  private int run(String line) {
    return Main.run(new PrintWriter(out), new PrintWriter(err), line.split(" "));
  }

  @ParameterizedTest
  @CsvSource({
    "scrub, name a mount point",
    "scrub -n --all /nowhere, not both",
    "scrub --snapshot-size 0 /nowhere, needs some room",
    "scrub --snapshot-size big /nowhere, not a size",
    "scrub --snapshot-size 2G --max-snapshot-size 1G /nowhere, larger than",
    "scrub --method lvm /nowhere, not a method",
    "scrub --method journal --snapshot-size 1G /nowhere, takes no snapshot",
    "scrub --max-duration soon /nowhere, not a length of time",
    "scrub --mode split-manual /nowhere, needs --split",
    "reap -n /nowhere, unexpected argument"
  })
  void wrongUsageIsOneLine(String line, String words) {
    assertThat(run(line)).isEqualTo(16);
    assertThat(err.toString()).hasLineCount(1).contains(words);
    assertThat(out.toString()).isEmpty();
  }

  @Test
  void takesTheFlagsOfE2scrub() {
    assertThat(run("scrub -n -r -t -A -V")).isZero();
    assertThat(out.toString()).startsWith("pfsck ");
  }
}
