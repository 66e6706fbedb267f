package pfsck.scrub.live;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.Test;
import pfsck.testing.E2fsck;
import pfsck.testing.Scratch;
import pfsck.testing.Tool;

/** The built command on a loop device: its options, its reports, and what a signal leaves. */
class ScrubProcessIT {
  private static final int KILLS = Integer.getInteger("live.kills", 3);

  private final Path state = Scratch.path(".state");

  private List<String> command(Mounted mounted, String config, String... options)
      throws IOException {
    List<String> command = new ArrayList<>(List.of("env", "--default-signal"));
    command.addAll(List.of("target/dist/bin/pfsck", "scrub", "--mode=sched", mounted.device));
    command.add("--state-dir=" + state);
    command.add("--config=" + Files.writeString(Scratch.path(".conf"), config));
    command.addAll(List.of(options));
    return command;
  }

  private Tool.Result scrub(Mounted mounted, String config, String... options) throws IOException {
    return Tool.run(Duration.ofMinutes(2), command(mounted, config, options));
  }

  private List<Path> stored() throws IOException {
    try (Stream<Path> files = Files.exists(state) ? Files.walk(state) : Stream.empty()) {
      return files.filter(it -> it.toString().endsWith(".json")).toList();
    }
  }

  @Test
  void theMethodIsChosenShownAndRecorded() throws IOException {
    try (Mounted mounted = Mounted.of("-t ext4", "")) {
      assertThat(scrub(mounted, "", "-n").orThrow().out())
          .endsWith("would scrub by following its journal\n");
      for (Tool.Result refused :
          List.of(scrub(mounted, "method = snapshot"), scrub(mounted, "", "--snapshot-size=1G"))) {
        assertThat(refused.status()).isEqualTo(8);
        assertThat(refused.err()).contains("not covered", "not on LVM");
      }
      assertThat(scrub(mounted, "method = snapshot", "--method=journal", "--json").orThrow().out())
          .contains("\"verdict\":\"clean\"", "\"method\":\"journal\"", "\"checks\":1");
      assertThat(stored())
          .singleElement()
          .satisfies(it -> assertThat(it).content().contains("journal"));

      Tool.Result late = scrub(mounted, "", "--max-read-rate=8K", "--max-duration=1s");
      assertThat(late.status()).isEqualTo(8);
      assertThat(late.out()).contains("stopped at the time limit");
    }
  }

  @Test
  void aKillAtAnyMomentLeavesNothingBehind() throws Exception {
    Random random = new Random(1);
    Mounted mounted = Recipe.named("default").mount(image -> {});
    try (mounted) {
      Churn churn = new Churn(mounted, "commits", 1, 300);
      try (churn) {
        for (int i = 0; i < KILLS; i++) {
          Process scrub = begin(mounted);
          assertThat(scrub.waitFor(random.nextInt(1200), TimeUnit.MILLISECONDS)).isFalse();
          List<ProcessHandle> children = scrub.descendants().toList();
          scrub.destroyForcibly().waitFor();
          Awaitility.await().until(() -> children.stream().noneMatch(ScrubProcessIT::isRunning));
        }
        Process scrub = begin(mounted);
        assertThat(scrub(mounted, "").err()).contains("already being scrubbed");
        scrub.toHandle().destroy();
        assertThat(scrub.waitFor()).isEqualTo(32);
        assertThat(stored()).as("only the cancelled scrub's record").hasSize(1);
        scrub(mounted, "").orThrow();
      }
      churn.verify();
    }
    assertThat(E2fsck.check(mounted.image)).matches(E2fsck::isClean);
  }

  /** An orphan that has ended may wait long to be collected, but has lost its command by then. */
  private static boolean isRunning(ProcessHandle process) {
    return process.info().command().isPresent();
  }

  private Process begin(Mounted mounted) throws IOException {
    Process scrub = new ProcessBuilder(command(mounted, "", "--max-read-rate=16K")).start();
    BufferedReader err = scrub.errorReader();
    assertThat(err.readLine()).contains("by following its journal");
    return scrub;
  }
}
