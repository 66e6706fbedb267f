package pfsck.base.scheduler;

import java.util.ArrayList;
import java.util.List;

/** The numbers from {@code from} to before {@code to}: one task of a data-parallel pass. */
public record Span(long from, long to) {
  /** Cuts the numbers below {@code total} into spans of {@code size}. */
  public static List<Span> cut(long total, long size) {
    List<Span> spans = new ArrayList<>();
    for (long from = 0; from < total; from += size) {
      spans.add(new Span(from, Math.min(total, from + size)));
    }
    return spans;
  }
}
