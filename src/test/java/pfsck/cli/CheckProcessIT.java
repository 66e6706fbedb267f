package pfsck.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import pfsck.testing.Image;
import pfsck.testing.Tool;

/** What only a whole process shows: signals, terminals and full disks. */
class CheckProcessIT {
  private static final String PFSCK = "target/dist/bin/pfsck";

  private final Image image = Image.ext4().withIndexedDirectory("d", 2000);
  private final String path = image.path().toString();

  @AfterEach
  void deleteTheImage() {
    image.close();
  }

  private boolean hasOpenedTheImage(Process process) throws IOException {
    try (Stream<Path> open = Files.list(Path.of("/proc/" + process.pid() + "/fd"))) {
      for (Path file : open.toList()) {
        if (Files.isSameFile(file, image.path())) {
          return true;
        }
      }
    }
    return false;
  }

  @ParameterizedTest
  @ValueSource(strings = {"INT", "TERM", "HUP"})
  void aSignalEndsASlowCheckWithAnInconclusiveReport(String signal) throws Exception {
    // A test run in the background would pass on its own deafness to INT and HUP.
    Process process =
        new ProcessBuilder(
                "env", "--default-signal", PFSCK, "check", "--json", "--max-read-rate=8K", path)
            .start();
    try {
      await()
          .atMost(Duration.ofMinutes(1))
          .ignoreExceptions()
          .until(() -> hasOpenedTheImage(process));
      Tool.run("sh", "-c", "kill -" + signal + " " + process.pid()).orThrow();
      assertThat(process.waitFor(1, TimeUnit.MINUTES)).isTrue();
      assertThat(process.exitValue()).isEqualTo(32);
      assertThat(process.getInputStream()).asString(UTF_8).contains("\"verdict\":\"inconclusive\"");
    } finally {
      process.destroyForcibly();
    }
  }

  @Test
  void showsProgressOnATerminalAndNowhereElse() {
    String command = "TERM=xterm " + PFSCK + " check --max-read-rate 512K " + path;
    assertThat(Tool.run("script", "-qec", command, "/dev/null").orThrow().out()).contains("ETA");
    assertThat(Tool.run("sh", "-c", command).orThrow().err()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "PFSCK_JAVA_OPTS=-Xmx32m",
        "PFSCK_JAVA_OPTS=-XX:MaxHeapSize=32m",
        "PFSCK_JAVA_OPTS=-XX:MaxRAM=64m",
        "JAVA_TOOL_OPTIONS=-Xmx32m"
      })
  void runsUnderASmallHeapLimit(String limit) {
    assertThat(Tool.run("env", limit, PFSCK, "check", path).orThrow().out()).contains(": clean;");
  }

  @Test
  void aReportThatCannotBeWrittenIsAFailure() {
    Tool.Result result = Tool.run("sh", "-c", PFSCK + " check " + path + " >/dev/full");
    assertThat(result.status()).isEqualTo(8);
    assertThat(result.err()).contains("could not write").hasLineCount(1);
  }
}
