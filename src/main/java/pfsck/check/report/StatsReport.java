package pfsck.check.report;

import static pfsck.base.text.Numbers.grouped;
import static pfsck.base.text.Numbers.padLeft;
import static pfsck.base.text.Numbers.padRight;
import static pfsck.base.text.Numbers.seconds;

import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import pfsck.base.scheduler.Timeline.Sample;
import pfsck.base.scheduler.Timeline.Span;
import pfsck.base.text.Size;

/** What {@code --stats} shows: the bytes read, each pass's time, and the threads over time. */
public final class StatsReport {
  private static final int MAX_SAMPLE_ROWS = 40;
  private static final int COLUMN = 11;
  private static final int NAME_COLUMN = 20;

  private StatsReport() {}

  public static void write(PrintWriter out, Stats stats) {
    long nanos = stats.elapsed().toNanos();
    if (nanos == 0) {
      return;
    }
    out.println();
    out.println(
        ("Read " + Size.format(stats.bytesRead()) + " in " + seconds(nanos) + " s (")
            + (Size.format((long) (1e9 * (double) stats.bytesRead() / (double) nanos)) + "/s); ")
            + ("directories: " + grouped(stats.directories()) + "."));
    out.println();
    out.println(padRight("pass", NAME_COLUMN) + columns("start (s)", "time (s)", "busy (s)"));
    for (Span span : stats.timeline().passes()) {
      long start = span.startNanos();
      out.println(
          padRight(span.pass(), NAME_COLUMN)
              + columns(
                  seconds(start), seconds(span.endNanos() - start), seconds(span.busyNanos())));
    }
    out.println();
    out.println(columns("from (s)", "budget") + "  threads");
    List<Sample> samples = stats.timeline().samples();
    int rows = Math.min(samples.size(), MAX_SAMPLE_ROWS);
    for (int row = 0; row < rows; row++) {
      Sample sample = samples.get(row * (samples.size() - 1) / Math.max(1, rows - 1));
      List<String> pools = new ArrayList<>();
      sample.threads().forEach((pass, threads) -> pools.add(pass + " " + threads));
      out.println(
          columns(seconds(sample.nanos()), Integer.toString(sample.budget()))
              + "  "
              + String.join(", ", pools));
    }
    if (rows < samples.size()) {
      out.println(rows + " of " + samples.size() + " changes are shown; --json has them all.");
    }
  }

  private static String columns(String... cells) {
    StringBuilder row = new StringBuilder();
    for (String cell : cells) {
      row.append(padLeft(cell, COLUMN));
    }
    return row.toString();
  }
}
