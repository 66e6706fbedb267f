package pfsck.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The commands that read the history. Their volumes are the guest tests' business. */
class StatusCommandTest {
  private static final String FIXTURE = "src/test/resources/pfsck/scrub/history/format-1";

  @TempDir Path folder;
  private Path config;
  private StringWriter out;
  private StringWriter err;

  @BeforeEach
  void excludeThisMachinesVolumes() throws IOException {
    config = Files.writeString(folder.resolve("pfsck.conf"), "exclude = *\n");
  }

  private int run(String... args) {
    out = new StringWriter();
    err = new StringWriter();
    return Main.run(new PrintWriter(out), new PrintWriter(err), args);
  }

  private int status(String... more) {
    List<String> args =
        new ArrayList<>(
            List.of("status", "--config", config.toString(), "--state-dir", folder.toString()));
    args.addAll(List.of(more));
    return run(args.toArray(String[]::new));
  }

  @Test
  void quietIsSilentOnlyWhileHealthy() throws IOException {
    assertThat(status("--quiet")).isZero();
    assertThat(out + "" + err).isEmpty();
    Files.writeString(config, "\nthreads = many\n");
    assertThat(status("--quiet")).isEqualTo(3);
    assertThat(out.toString()).contains("pfsck.conf, line 2: threads: 'many'");
  }

  @Test
  void everyFormatReportsAnUnreadableHistory() throws IOException {
    Files.createFile(folder.resolve("history"));
    assertThat(status("--format", "nagios")).isEqualTo(3);
    assertThat(out.toString()).startsWith("PFSCK UNKNOWN - cannot read " + folder);
    assertThat(status("--json")).isEqualTo(3);
    assertThat(out.toString()).startsWith("{\"schema\":1,\"status\":\"unknown\"");
    assertThat(status("--format", "prometheus")).isZero();
    assertThat(out.toString()).contains("\npfsck_status 3\n");
  }

  @Test
  void outputReplacesTheFileAndLeavesAnOpenOneWhole() throws IOException {
    Path file = Files.writeString(folder.resolve("pfsck.prom"), "old");
    Path reader = Files.createLink(folder.resolve("reader"), file);
    assertThat(status("--format", "prometheus", "--output", file.toString())).isZero();
    assertThat(file).content().contains("\npfsck_status 0\n");
    assertThat(reader).hasContent("old");
    assertThat(folder.toFile().list()).hasSize(3);

    Path link = Files.createSymbolicLink(folder.resolve("link"), reader);
    for (Path wrong : List.of(link, folder, folder.resolve("missing/file"))) {
      assertThat(status("--format", "prometheus", "--output", wrong.toString())).isEqualTo(3);
      assertThat(err.toString()).startsWith("pfsck: cannot write " + wrong);
    }
    assertThat(reader).hasContent("old");
  }

  @Test
  void refusesWrongUsage() {
    assertThat(status("--format", "xml")).isEqualTo(16);
    assertThat(status("--json", "--format", "nagios")).isEqualTo(16);
    assertThat(run("history", "--limit", "0")).isEqualTo(16);
  }

  @Test
  void historyFindsAVolumeByWhatItWasCalled() {
    assertThat(run("history", "--state-dir", FIXTURE, "/dev/vg/data")).isZero();
    assertThat(out.toString())
        .contains("clean", "inconclusive", "  corrupt  entry-names-free-inode: ");
    assertThat(run("history", "--state-dir", FIXTURE, "--json", "-n", "2")).isZero();
    assertThat(out.toString().lines()).hasSize(2).first().asString().contains("\"path\":\"/dir\"");
    assertThat(run("history", "--state-dir", FIXTURE, "vg/no-such-volume")).isEqualTo(3);
  }

  @Test
  void aBrokenConfigurationStopsAScrubBeforeItBegins() throws IOException {
    Files.writeString(config, "trim = perhaps\n");
    assertThat(run("scrub", "--config", config.toString(), config.toString())).isEqualTo(16);
    assertThat(err.toString()).contains("line 1: trim: 'perhaps' is neither yes nor no");
  }

  @Test
  void notifySendsATest() throws IOException {
    Path told = folder.resolve("told");
    Files.writeString(config, "mail-to =\nnotify-command = echo $PFSCK_EVENT >" + told);
    assertThat(run("notify", "--test", "--config", config.toString())).isZero();
    assertThat(told).hasContent("test");
    Files.writeString(config, "mail-to =\n");
    assertThat(run("notify", "--test", "--config", config.toString())).isEqualTo(8);
  }
}
