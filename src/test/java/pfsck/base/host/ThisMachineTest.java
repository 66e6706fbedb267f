package pfsck.base.host;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.IntPredicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import pfsck.base.cancel.Cancellation;
import pfsck.base.scheduler.Mode;
import pfsck.base.scheduler.Schedule;
import pfsck.base.scheduler.Scheduler;
import pfsck.base.scheduler.Scheduler.Pass;
import pfsck.base.scheduler.Timeline.Sample;
import pfsck.testing.Tool;

/** The scheduler on the real kernel. It needs idle cores, so scripts/test runs it by itself. */
@Tag("alone")
class ThisMachineTest {
  private static final Pass PASS = new Pass("pass", 1);
  private static final Path SELF = Path.of("/proc/thread-self");
  private static final int SCHED_OTHER = 0;
  private static final int SCHED_IDLE = 5;
  private static final int POLICY_FIELD = 38;

  private final PrintWriter err = new PrintWriter(new StringWriter());

  private Scheduler<Object> scheduler(Schedule schedule, Topology topology) {
    return new Scheduler<>(
        ThisMachine.run(schedule, topology, err), new Cancellation(), Object::new);
  }

  private static int policy(Path task) throws IOException {
    String stat = Files.readString(task.resolve("stat"));
    return Integer.parseInt(stat.substring(stat.lastIndexOf(')') + 2).split(" ")[POLICY_FIELD]);
  }

  private static Path firstThreadNamed(String prefix) throws IOException {
    try (Stream<Path> tasks = Files.list(Path.of("/proc/self/task"))) {
      for (Path task : tasks.toList()) {
        if (Files.readString(task.resolve("comm")).startsWith(prefix)) {
          return task;
        }
      }
    }
    throw new AssertionError("no thread is named " + prefix);
  }

  @Test
  void rschedMakesWorkersAndCompilersIdleButNotTheCaller() throws IOException {
    List<Path> workers = new CopyOnWriteArrayList<>();
    try (Scheduler<Object> scheduler = scheduler(Schedule.of(2, Mode.RSCHED), Topology.read())) {
      scheduler.forEach(PASS, List.of(1), (context, item) -> workers.add(SELF.toRealPath()));
      Path worker = workers.get(0);
      assertThat(policy(worker)).isEqualTo(SCHED_IDLE);
      assertThat(Tool.run("ionice", "-p", "" + worker.getFileName()).out()).contains("idle");
      assertThat(policy(firstThreadNamed("C1 Compiler"))).isEqualTo(SCHED_IDLE);
      assertThat(policy(SELF)).isEqualTo(SCHED_OTHER);
    }
  }

  @Test
  void schedLeavesThePriorityAlone() throws IOException {
    try (Scheduler<Object> scheduler = scheduler(Schedule.of(2), Topology.read())) {
      scheduler.forEach(
          PASS, List.of(1), (context, item) -> assertThat(policy(SELF)).isEqualTo(SCHED_OTHER));
    }
  }

  @Test
  void confinesAPassToTheCpusOfItsSocket() throws IOException {
    Topology real = Topology.read();
    assumeTrue(real.usable().cardinality() >= 2);
    BitSet first = new BitSet();
    first.set(real.usable().nextSetBit(0));
    BitSet rest = (BitSet) real.usable().clone();
    rest.andNot(first);
    Topology split = new Topology(real.online(), real.usable(), List.of(first, rest));
    try (Scheduler<Object> scheduler = scheduler(Schedule.of(2, Mode.SPLIT_EQUAL), split)) {
      Scheduler.Sized one = () -> 1;
      scheduler.<Scheduler.Sized, Scheduler.Sized>pipeline(
          PASS,
          List.of(one),
          (context, item, next) ->
              assertThat(Files.readAllLines(SELF.resolve("status")))
                  .contains("Cpus_allowed_list:\t" + first.nextSetBit(0)),
          PASS,
          (context, item) -> {});
    }
  }

  @Test
  void theBudgetFallsUnderRealLoadAndRisesAfterIt() throws Exception {
    List<Process> load = new ArrayList<>();
    Topology topology = Topology.read();
    try (Scheduler<Object> scheduler = scheduler(Schedule.of(4, Mode.RSCHED), topology)) {
      workUntil(scheduler, budget -> budget > 1);
      try {
        for (int i = 0; i < topology.usable().cardinality(); i++) {
          load.add(new ProcessBuilder("sha256sum", "/dev/zero").start());
        }
        workUntil(scheduler, budget -> budget == 1);
      } finally {
        for (Process process : load) {
          process.destroyForcibly().waitFor();
        }
      }
      workUntil(scheduler, budget -> budget > 1);
    }
  }

  private static void workUntil(Scheduler<Object> scheduler, IntPredicate budget) {
    await()
        .pollInSameThread()
        .atMost(Duration.ofMinutes(2))
        .until(
            () -> {
              scheduler.forEach(PASS, List.of(1, 2, 3, 4), (context, item) -> {});
              List<Sample> samples = scheduler.timeline().samples();
              return budget.test(samples.get(samples.size() - 1).budget());
            });
  }
}
