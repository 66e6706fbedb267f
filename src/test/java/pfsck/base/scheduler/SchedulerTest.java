package pfsck.base.scheduler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import pfsck.base.cancel.Cancellation;
import pfsck.base.cancel.CancelledException;
import pfsck.base.scheduler.Scheduler.Pass;

@Timeout(120)
class SchedulerTest {
  private static final Pass FIRST = new Pass("first", 1);
  private static final Pass SECOND = new Pass("second", 4);

  private record Entry(int number) implements Scheduler.Sized {
    @Override
    public long items() {
      return 1;
    }
  }

  private static final class Context {
    final Thread thread = Thread.currentThread();
    final Set<Pass> served = ConcurrentHashMap.newKeySet();
    boolean busy;

    void run(Pass pass, Runnable task) {
      assertThat(Thread.currentThread()).isSameAs(thread);
      assertThat(busy).as("the context is already in a task").isFalse();
      busy = true;
      served.add(pass);
      task.run();
      busy = false;
    }
  }

  private final Cancellation cancellation = new Cancellation();

  static List<Schedule> schedules() {
    List<Schedule> all = new ArrayList<>();
    for (int threads : new int[] {1, 2, 3, 16}) {
      for (Mode mode : List.of(Mode.DATAPARA, Mode.SPLIT_EQUAL, Mode.SCHED, Mode.RSCHED)) {
        all.add(Schedule.of(threads, mode));
      }
    }
    all.add(Schedule.of(new Split(1, 1)));
    all.add(Schedule.of(new Split(5, 2)));
    return all;
  }

  private Scheduler<Context> scheduler(Schedule schedule) {
    return new Scheduler<>(schedule, cancellation, Context::new);
  }

  private static List<Entry> entries(int count) {
    return IntStream.range(0, count).mapToObj(Entry::new).toList();
  }

  private static void until(BooleanSupplier condition) {
    await()
        .pollInSameThread()
        .pollInterval(Duration.ofMillis(1))
        .atMost(Duration.ofSeconds(60))
        .until(condition::getAsBoolean);
  }

  @ParameterizedTest
  @MethodSource("schedules")
  void runsEachEntryOnceThoughOneTaskOverfillsTheQueue(Schedule schedule) throws IOException {
    int each = 1500;
    AtomicIntegerArray runs = new AtomicIntegerArray(6 * each);
    try (Scheduler<Context> scheduler = scheduler(schedule)) {
      scheduler.<Entry, Entry>pipeline(
          FIRST,
          entries(6),
          (context, entry, next) ->
              context.run(
                  FIRST,
                  () ->
                      entries(each)
                          .forEach(e -> next.accept(new Entry(entry.number * each + e.number)))),
          SECOND,
          (context, entry) -> context.run(SECOND, () -> runs.incrementAndGet(entry.number)));
      assertThat(IntStream.range(0, runs.length()).map(runs::get)).containsOnly(1);
      assertThat(scheduler.contexts())
          .hasSizeBetween(1, schedule.threads())
          .allMatch(context -> context.thread.getName().matches("pfsck-work-\\d+"))
          .allMatch(context -> context.thread.isDaemon());
      assertThat(scheduler.timeline().passes())
          .extracting(Timeline.Span::pass)
          .containsExactly("first", "second");
    }
  }

  @ParameterizedTest
  @MethodSource("schedules")
  void endsEachOfManyShortCallsOnlyWhenItsWorkIsDone(Schedule schedule) throws IOException {
    try (Scheduler<Context> scheduler = scheduler(schedule)) {
      for (int size = 0; size < 40; size++) {
        AtomicInteger done = new AtomicInteger();
        scheduler.forEach(FIRST, entries(size), (context, entry) -> done.incrementAndGet());
        assertThat(done).hasValue(size);
      }
      assertThat(scheduler.timeline().passes()).hasSize(1);
    }
  }

  @ParameterizedTest
  @MethodSource("schedules")
  void rethrowsAFailureOfTheSecondPassWithProducersWaitingForRoom(Schedule schedule) {
    IOException failure = new IOException("bad sector");
    try (Scheduler<Context> scheduler = scheduler(schedule)) {
      assertThatThrownBy(
              () ->
                  scheduler.<Entry, Entry>pipeline(
                      FIRST,
                      entries(20),
                      (context, entry, next) -> entries(2000).forEach(next),
                      SECOND,
                      (context, entry) -> {
                        throw failure;
                      }))
          .isSameAs(failure);
    }
  }

  @Test
  void stopsTheOthersAfterAnErrorAndCanBeUsedAgain() throws IOException {
    AtomicInteger started = new AtomicInteger();
    try (Scheduler<Context> scheduler = scheduler(Schedule.of(4))) {
      assertThatThrownBy(
              () ->
                  scheduler.forEach(
                      FIRST,
                      entries(1000),
                      (context, entry) -> {
                        started.incrementAndGet();
                        throw new OutOfMemoryError("test");
                      }))
          .isInstanceOf(OutOfMemoryError.class);
      assertThat(started.getAndSet(0)).isBetween(1, 4);
      scheduler.forEach(FIRST, entries(9), (context, entry) -> started.incrementAndGet());
      assertThat(started).hasValue(9);
    }
  }

  @Test
  void answersACancellationEvenWhileATaskIsStuck() {
    Cancellation released = new Cancellation();
    try (Scheduler<Context> scheduler = scheduler(Schedule.of(1))) {
      assertThatThrownBy(
              () ->
                  scheduler.forEach(
                      FIRST,
                      entries(5),
                      (context, entry) -> {
                        cancellation.cancel();
                        released.await(Long.MAX_VALUE);
                      }))
          .isInstanceOf(CancelledException.class);
    } finally {
      released.cancel();
    }
  }

  @Test
  void startsOnlyTheWorkersThatHaveWorkAndEndsThemOnClose() throws IOException {
    Scheduler<Context> scheduler = scheduler(Schedule.of(64));
    scheduler.forEach(FIRST, entries(1), (context, entry) -> {});
    assertThat(scheduler.contexts()).hasSize(1);
    scheduler.close();
    until(() -> !scheduler.contexts().get(0).thread.isAlive());
  }

  @Test
  void runsTheSecondPassWhileTheFirstStillRuns() throws IOException {
    AtomicInteger inside = new AtomicInteger();
    try (Scheduler<Context> scheduler = scheduler(Schedule.of(8))) {
      // Every task waits for all the others, so no worker can have been left idle.
      scheduler.<Entry, Entry>pipeline(
          FIRST,
          entries(1),
          (context, entry, next) -> {
            entries(7).forEach(next);
            until(() -> inside.get() == 7);
          },
          SECOND,
          (context, entry) -> {
            inside.incrementAndGet();
            until(() -> inside.get() == 7);
          });
      assertThat(scheduler.contexts()).hasSize(8);
    }
  }

  @Test
  void dataparaEndsOnePassBeforeTheNext() throws IOException {
    AtomicInteger produced = new AtomicInteger();
    try (Scheduler<Context> scheduler = scheduler(Schedule.of(4, Mode.DATAPARA))) {
      scheduler.<Entry, Entry>pipeline(
          FIRST,
          entries(5000),
          (context, entry, next) -> {
            next.accept(entry);
            produced.incrementAndGet();
          },
          SECOND,
          (context, entry) -> assertThat(produced).hasValue(5000));
    }
  }

  @Test
  void fixedPoolsNeverServeTheOtherPass() throws IOException {
    try (Scheduler<Context> scheduler = scheduler(Schedule.of(new Split(3, 1)))) {
      scheduler.<Entry, Entry>pipeline(
          FIRST,
          entries(5000),
          (context, entry, next) -> context.run(FIRST, () -> next.accept(entry)),
          SECOND,
          (context, entry) -> context.run(SECOND, () -> {}));
      assertThat(scheduler.contexts())
          .allMatch(context -> context.served.size() == 1)
          .filteredOn(context -> context.served.contains(SECOND))
          .hasSize(1);
      assertThat(scheduler.timeline().samples())
          .extracting(Timeline.Sample::threads)
          .containsExactly(Map.of("first", 3, "second", 1));
    }
  }

  @Test
  void parksTheWorkersThatTheBudgetLeavesOut() throws IOException {
    Machine full =
        new Machine() {
          @Override
          public Load load() {
            return new Load(0, 0, 8);
          }
        };
    try (Scheduler<Context> scheduler = scheduler(Schedule.of(8, Mode.RSCHED).on(full))) {
      await()
          .pollInSameThread()
          .until(
              () -> {
                scheduler.forEach(FIRST, entries(50), (context, entry) -> {});
                return scheduler.timeline().samples().stream().anyMatch(s -> s.budget() == 1);
              });
      scheduler.forEach(SECOND, entries(5000), (context, entry) -> context.served.add(SECOND));
      assertThat(scheduler.contexts()).filteredOn(c -> c.served.contains(SECOND)).hasSize(1);
    }
  }

  @Test
  void movesEachFixedPoolToItsOwnSocket() throws IOException {
    ThreadLocal<Integer> socket = new ThreadLocal<>();
    Machine twoSockets =
        new Machine() {
          @Override
          public List<Integer> sockets() {
            return List.of(4, 4);
          }

          @Override
          public void moveTo(int target) {
            socket.set(target);
          }
        };
    try (Scheduler<Context> scheduler = scheduler(Schedule.of(new Split(3, 3)).on(twoSockets))) {
      scheduler.<Entry, Entry>pipeline(
          FIRST,
          entries(500),
          (context, entry, next) -> {
            assertThat(socket.get()).isZero();
            next.accept(entry);
          },
          SECOND,
          (context, entry) -> assertThat(socket.get()).isOne());
      scheduler.forEach(
          FIRST,
          entries(500),
          (c, entry) -> assertThat(socket.get()).isEqualTo(Machine.ANY_SOCKET));
    }
  }
}
