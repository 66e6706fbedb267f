package pfsck.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import pfsck.testing.E2fsck;
import pfsck.testing.Image;
import pfsck.testing.Tool;

/** A repair as a whole process: its prompts on a real pseudo-terminal, and its descriptors. */
class RepairProcessIT {
  private static final String PROMPT = "[n]o";

  @TempDir Path folder;

  private final Image image =
      Image.ext4()
          .withFile("a")
          .withFile("b")
          .withFile("c")
          .withFile("d")
          .debugfs("unlink d", "sif a links_count 2", "sif b links_count 2", "sif c links_count 2");
  private final Image original = image.copy();
  private Process terminal;
  private int answered;

  @AfterEach
  void end() {
    if (terminal != null) {
      terminal.destroyForcibly();
    }
    image.close();
    original.close();
  }

  private String repair(String options) {
    return "target/dist/bin/pfsck repair -f " + options + " -z " + folder + "/undo " + image.path();
  }

  private void start() throws IOException {
    terminal =
        new ProcessBuilder(
                "env", "--default-signal", "script", "-qfec", "exec " + repair(""), "/dev/null")
            .redirectErrorStream(true)
            .redirectOutput(folder.resolve("screen").toFile())
            .start();
  }

  private String screen() throws IOException {
    return Files.readString(folder.resolve("screen"));
  }

  private int prompts() throws IOException {
    return screen().split(Pattern.quote(PROMPT), -1).length - 1;
  }

  /** Types each answer once its prompt has appeared. */
  private void type(String... answers) throws IOException {
    for (String answer : answers) {
      await().atMost(Duration.ofMinutes(2)).until(() -> prompts() > answered);
      answered++;
      terminal.getOutputStream().write(answer.getBytes(UTF_8));
      terminal.getOutputStream().flush();
    }
  }

  private void endsWith(int status) throws Exception {
    assertThat(terminal.waitFor(2, TimeUnit.MINUTES)).withFailMessage(screen()).isTrue();
    assertThat(terminal.exitValue()).withFailMessage(screen()).isEqualTo(status);
    assertThat(prompts()).isEqualTo(answered);
  }

  private void isUnchanged() throws IOException {
    assertThat(Files.mismatch(image.path(), original.path())).isNegative();
    assertThat(folder.resolve("undo")).doesNotExist();
  }

  @Test
  void explainsEachFixAndTakesOneAnswerForAllOfAKind() throws Exception {
    start();
    type("\n", "what\n", "yes\n", "a\n");
    endsWith(1);
    assertThat(screen())
        .contains("inode-unattached", "At risk:", "fix: give it a name", "/c (inode");
    assertThat(E2fsck.check(image)).matches(E2fsck::isClean);
  }

  @Test
  void writesNothingIfEveryFixIsRefused() throws Exception {
    start();
    type("n\n", "s\n");
    endsWith(4);
    isUnchanged();
  }

  @Test
  void asksBeforeWritingARepairThatLeavesDamage() throws Exception {
    start();
    type("y\n", "y\n", "n\n", "y\n", "y\n");
    endsWith(4);
    assertThat(screen()).contains("all the same?", "damage remains");
    assertThat(E2fsck.check(image).output())
        .containsOnlyOnce("ref count is 2")
        .doesNotContain("Unattached");
  }

  @ParameterizedTest
  @ValueSource(strings = {"q\n", "\003", "\004"})
  void quittingInterruptingOrEndingTheInputWritesNothing(String keys) throws Exception {
    start();
    type("y\n", keys);
    endsWith(32);
    isUnchanged();
  }

  @Test
  void reportsProgressToADescriptorAsE2fsckDoes() throws IOException {
    Path lines = folder.resolve("progress");
    assertThat(Tool.run("sh", "-c", repair("-y -C 9")).err()).contains("not open for writing");
    assertThat(Tool.run("sh", "-c", repair("-n -C -7") + " 7>" + lines).status()).isEqualTo(4);
    assertThat(lines).isEmptyFile();
    assertThat(Tool.run("sh", "-c", repair("-y -C 7") + " 7>" + lines).status()).isOne();
    assertThat(Files.readAllLines(lines))
        .allMatch(line -> line.matches("[1-5] \\d+ 1000 " + image.path()))
        .endsWith("5 1000 1000 " + image.path());
  }

  @Test
  void writesNothingIfTheUndoFileCannotBeFinished() throws IOException {
    Tool.Result result =
        Tool.run(
            "bash",
            "-c",
            "ulimit -f 3; trap '' XFSZ; set -o pipefail; " + repair("-y") + " | tail -n 1");
    assertThat(result.status()).isEqualTo(8);
    assertThat(result.err()).contains("nothing was changed");
    isUnchanged();
  }
}
