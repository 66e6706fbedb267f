package pfsck.base.scheduler;

import java.util.List;
import java.util.Map;

/** When each pass ran, and with how many threads. Times count from the scheduler's start. */
public record Timeline(List<Span> passes, List<Sample> samples) {
  public static final Timeline EMPTY = new Timeline(List.of(), List.of());

  /** One pass, from its first task's start to its last task's end, and its workers' total time. */
  public record Span(String pass, long startNanos, long endNanos, long busyNanos) {}

  /** The budget and the threads of each running pass, from this moment until the next sample. */
  public record Sample(long nanos, int budget, Map<String, Integer> threads) {}
}
