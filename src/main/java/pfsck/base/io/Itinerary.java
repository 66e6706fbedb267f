package pfsck.base.io;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;
import pfsck.base.io.Errand.Role;

/**
 * The blocks that a {@link Sweep} has still to read, in the order of an elevator: upwards from
 * where the last read ended, and then again from the start for those that were asked for too late.
 * Not thread-safe.
 */
final class Itinerary<W> {
  /** Some runs of an errand, and the first block of them that is still to be read. */
  static final class Stop<W> implements Comparable<Stop<W>> {
    final Errand<W> errand;
    int run;
    long block;
    private final int endRun;

    private Stop(Errand<W> errand, int run, int endRun) {
      this.errand = errand;
      this.run = run;
      this.endRun = endRun;
      this.block = errand.start(run);
    }

    /** How many blocks of the run are left. */
    long left() {
      return errand.start(run) + errand.length(run) - block;
    }

    @Override
    public int compareTo(Stop<W> other) {
      return Long.compare(block, other.block);
    }
  }

  private final PriorityQueue<Stop<W>> ahead = new PriorityQueue<>();
  private final List<Stop<W>> behind = new ArrayList<>();
  private long head;
  private int sources;

  void add(Errand<W> errand) {
    int passed = 0;
    while (passed < errand.runs() && errand.start(passed) < head) {
      passed++;
    }
    add(behind, errand, 0, passed);
    add(ahead, errand, passed, errand.runs());
  }

  private void add(Collection<Stop<W>> stops, Errand<W> errand, int from, int to) {
    if (from < to) {
      stops.add(new Stop<>(errand, from, to));
      sources += errand.role() == Role.SOURCE ? 1 : 0;
    }
  }

  /** The block after the last one taken. */
  long head() {
    return head;
  }

  /** Whether anything is left but sources. */
  boolean hasFollowers() {
    return ahead.size() + behind.size() > sources;
  }

  /** The next stop of this trip, or null at its end. Sources may be left for the next trip. */
  @Nullable Stop<W> peek(boolean skipSources) {
    while (skipSources && !ahead.isEmpty() && ahead.element().errand.role() == Role.SOURCE) {
      behind.add(ahead.remove());
    }
    return ahead.peek();
  }

  /** Takes blocks from the stop that {@link #peek} gave. */
  void take(int blocks) {
    Stop<W> stop = ahead.remove();
    stop.block += blocks;
    head = stop.block;
    if (stop.left() == 0 && ++stop.run < stop.endRun) {
      stop.block = stop.errand.start(stop.run);
    }
    if (stop.run < stop.endRun) {
      ahead.add(stop);
    } else {
      sources -= stop.errand.role() == Role.SOURCE ? 1 : 0;
    }
  }

  /** Begins the next trip. */
  void turnRound() {
    ahead.addAll(behind);
    behind.clear();
    head = 0;
  }
}
