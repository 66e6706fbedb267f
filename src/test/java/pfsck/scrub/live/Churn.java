package pfsck.scrub.live;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Path;
import pfsck.testing.Scratch;

/** A running {@code src/test/kernel/churn}. */
final class Churn implements AutoCloseable {
  private static final String PROGRAM = "src/test/kernel/churn";

  private final String point;
  private final Path manifest = Scratch.path(".json");
  private final Process process;

  /** Returns once it has made its first files. */
  Churn(Mounted mounted, String mix, long seed, int rate) throws IOException {
    point = mounted.point.toString();
    process =
        new ProcessBuilder(
                PROGRAM,
                point,
                "--mix=" + mix,
                "--seed=" + seed,
                "--rate=" + rate,
                "--files=800",
                "--manifest=" + manifest)
            .redirectError(ProcessBuilder.Redirect.INHERIT)
            .start();
    assertThat(
            new BufferedReader(new InputStreamReader(process.getInputStream(), UTF_8)).readLine())
        .isEqualTo("ready");
  }

  /** Fails unless every file holds what the workload wrote to it. Call it after {@link #close}. */
  void verify() {
    Mounted.run(PROGRAM, point, "--verify", "--manifest=" + manifest);
  }

  @Override
  public void close() {
    // Process.destroy would close the pipe that it prints its last line to.
    process.toHandle().destroy();
    assertThat(process.onExit().join().exitValue()).as("the workload's exit status").isZero();
  }
}
