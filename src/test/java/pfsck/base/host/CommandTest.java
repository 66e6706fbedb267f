package pfsck.base.host;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CommandTest {
  private static final Duration LONG = Duration.ofMinutes(2);

  @TempDir Path folder;

  private static Command shell(String script) {
    return Command.of(LONG, List.of("sh", "-c", script));
  }

  @Test
  void passesArgumentsUntouched() throws IOException {
    Command command = Command.of(LONG, List.of("printf", "[%s]", "a b", "$(id)", "*", ""));
    assertThat(command.run().orThrow()).isEqualTo("[a b][$(id)][*][]");
  }

  @Test
  void drainsBothStreamsPastThePipesCapacity() throws IOException {
    Command.Result result = shell("head -c 300000 /dev/zero >&2; head -c 200000 /dev/zero").run();
    assertThat(result.err()).hasSize(300_000);
    assertThat(result.out()).hasSize(200_000);
  }

  @Test
  void givesAFixedEnvironment() throws IOException {
    assertThat(Command.of(LONG, List.of("env")).run().out().lines())
        .containsExactly(
            "PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin", "LC_ALL=C");
  }

  @Test
  @SuppressWarnings("try")
  void passesNoDescriptorOn() throws IOException {
    try (InputStream unused = Files.newInputStream(Path.of("pom.xml"))) {
      String listing = Command.of(LONG, List.of("ls", "/proc/self/fd")).run().out();
      assertThat(listing.lines())
          .as("the streams and ls's own")
          .containsExactly("0", "1", "2", "3");
    }
  }

  @Test
  void putsTheChildInAProcessGroupOfItsOwn() throws IOException {
    String[] stat = Command.of(LONG, List.of("cat", "/proc/self/stat")).run().out().split(" ");
    assertThat(stat[4]).isEqualTo(stat[0]);
  }

  @Test
  void reportsAFailureInOneLine() throws IOException {
    Command.Result result = shell("echo '  first' >&2; echo '  second' >&2; exit 5").run();
    assertThatIOException()
        .isThrownBy(result::orThrow)
        .withMessage("sh failed with status 5: first second");
    assertThat(shell("kill -9 $$").run().status()).isEqualTo(137);
  }

  @Test
  void namesAMissingTool() {
    assertThatIOException()
        .isThrownBy(() -> Command.of(LONG, List.of("no-such-tool")).run())
        .withMessageContaining("no-such-tool is not installed");
  }

  @Test
  void killsAToolThatIgnoresItsDeadline() {
    Command stubborn =
        Command.of(Duration.ofSeconds(1), List.of("sh", "-c", "trap '' INT; sleep 600"));
    assertThatIOException()
        .isThrownBy(stubborn::run)
        .withMessageContaining("did not finish within 1 second");
  }

  @Test
  void interruptsAnUnwantedTool() throws IOException {
    Command sleep = Command.of(LONG, List.of("env", "--default-signal", "sleep", "600"));
    assertThat(sleep.interruptedWhen(() -> true).run().status()).isEqualTo(128 + Child.SIGINT);
  }

  @Test
  void doesNotWaitForADaemonThatKeepsThePipes() throws IOException {
    long daemon = Long.parseLong(shell("sleep 600 & echo $!").run().orThrow().strip());
    assertThat(ProcessHandle.of(daemon).orElseThrow().destroyForcibly()).isTrue();
  }

  @Test
  void aLockExcludesOthersUntilItIsClosed() throws IOException {
    Path file = folder.resolve("lock");
    try (LockFile lock = LockFile.tryAcquire(file, "mine").orElseThrow()) {
      assertThat(LockFile.tryAcquire(file, "theirs")).isEmpty();
      assertThat(file).hasContent("mine");
      assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file)))
          .isEqualTo("rw-------");
      assertThat(shell("readlink /proc/self/fd/0").holding(lock).run().out())
          .contains(file.toString());
    }
    LockFile.tryAcquire(file, "theirs").orElseThrow().close();
  }
}
