package pfsck.base.scheduler;

import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import pfsck.base.scheduler.Timeline.Sample;
import pfsck.base.scheduler.Timeline.Span;

/** Builds the {@link Timeline} in bounded memory. Only the scheduler's thread uses it. */
final class Recorder {
  private static final int MAX_SAMPLES = 1024;

  private final long origin = System.nanoTime();
  private final List<Span> spans = new ArrayList<>();
  private List<Sample> samples = new ArrayList<>();
  private long minimumGap;

  /** Adds a span. Calls in a row for one pass make one span. */
  void ran(String pass, long start, long end, long busy) {
    int last = spans.size() - 1;
    if (last >= 0 && spans.get(last).pass().equals(pass)) {
      Span before = spans.get(last);
      spans.set(last, new Span(pass, before.startNanos(), end - origin, before.busyNanos() + busy));
    } else {
      spans.add(new Span(pass, start - origin, end - origin, busy));
    }
  }

  /** Notes the pools' sizes, if they have changed. A long run is sampled ever more coarsely. */
  void sample(int budget, List<? extends Stage<?, ?>> stages, int[] threads) {
    long now = System.nanoTime() - origin;
    Sample last = samples.isEmpty() ? null : samples.get(samples.size() - 1);
    if (last != null && (now - last.nanos() < minimumGap || same(last, budget, stages, threads))) {
      return;
    }
    Map<String, Integer> pools = new LinkedHashMap<>();
    for (int i = 0; i < threads.length; i++) {
      pools.put(stages.get(i).pass.name(), threads[i]);
    }
    samples.add(new Sample(now, budget, Collections.unmodifiableMap(pools)));
    if (samples.size() == MAX_SAMPLES) {
      thin(now);
    }
  }

  private static boolean same(
      Sample sample, int budget, List<? extends Stage<?, ?>> stages, int[] threads) {
    boolean same = sample.budget() == budget && sample.threads().size() == threads.length;
    for (int i = 0; same && i < threads.length; i++) {
      same = sample.threads().getOrDefault(stages.get(i).pass.name(), -1) == threads[i];
    }
    return same;
  }

  private void thin(long now) {
    minimumGap = now / (MAX_SAMPLES / 2);
    List<Sample> kept = new ArrayList<>();
    for (Sample sample : samples) {
      if (kept.isEmpty() || sample.nanos() - kept.get(kept.size() - 1).nanos() >= minimumGap) {
        kept.add(sample);
      }
    }
    samples = kept;
  }

  Timeline timeline() {
    return new Timeline(List.copyOf(spans), List.copyOf(samples));
  }
}
