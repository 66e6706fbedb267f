package pfsck.check.report;

import static pfsck.base.text.Numbers.counted;
import static pfsck.base.text.Numbers.grouped;
import static pfsck.base.text.Numbers.padLeft;
import static pfsck.base.text.Numbers.padRight;

import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import pfsck.base.text.Numbers;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Problem;
import pfsck.ext4.problem.Risk;
import pfsck.ext4.problem.Severity;

/** A report for people: the findings, a flood's counts, the verdict, and what to do next. */
public final class TextReport {
  private static final int LISTED_PER_CODE = 20;
  private static final int SEVERITY_WIDTH = 9;

  private TextReport() {}

  /**
   * Writes the report.
   *
   * @param subject what was checked, already printable
   * @param nextStep replaces {@link #nextStep}, if not null
   */
  public static void write(
      PrintWriter out, String subject, Report report, @Nullable String nextStep) {
    Map<Problem, Integer> seen = new HashMap<>();
    long listed = 0;
    for (Finding finding : report.findings()) {
      Problem problem = finding.problem();
      int before = seen.getOrDefault(problem, 0);
      seen.put(problem, before + 1);
      if (before < LISTED_PER_CODE) {
        out.println(label(problem) + ": " + finding.message());
        listed++;
      }
    }
    long total = 0;
    for (long count : report.counts().values()) {
      total += count;
    }
    if (listed < total) {
      summarise(out, report, listed, total);
    }
    if (total > 0) {
      out.println();
    }
    out.println(subject + ": " + verdict(report));
    String next = nextStep != null ? nextStep : nextStep(report);
    if (next != null) {
      out.println("Next: " + next);
    }
  }

  /** The remedy for the gravest finding, or null if nothing needs doing. */
  public static @Nullable String nextStep(Report report) {
    Problem gravest = null;
    for (Problem problem : report.counts().keySet()) {
      gravest = gravest == null || graver(problem, gravest) ? problem : gravest;
    }
    if (gravest == null || gravest.severity() == Severity.NOTE) {
      return null;
    }
    return gravest.text().risk().remedy() + " For more: pfsck explain " + gravest.code();
  }

  /** Risks are declared from the least to the gravest. */
  private static boolean graver(Problem one, Problem other) {
    Risk risk = one.text().risk();
    int order = one.severity().compareTo(other.severity());
    order = order != 0 ? order : risk.compareTo(other.text().risk());
    return order != 0 ? order > 0 : one.code().compareTo(other.code()) < 0;
  }

  private static void summarise(PrintWriter out, Report report, long listed, long total) {
    out.println();
    out.println(grouped(listed) + " of " + counted(total, "finding") + " are listed. By code:");
    List<Map.Entry<Problem, Long>> counts = new ArrayList<>(report.counts().entrySet());
    counts.sort(
        Comparator.comparing((Map.Entry<Problem, Long> entry) -> entry.getKey().severity())
            .thenComparing(Map.Entry::getValue)
            .reversed()
            .thenComparing(entry -> entry.getKey().code()));
    int width = grouped(total).length() + 2;
    for (Map.Entry<Problem, Long> entry : counts) {
      out.println(padLeft(grouped(entry.getValue()), width) + "  " + label(entry.getKey()));
    }
  }

  /** The severity and the code, as each finding's line begins. */
  public static String label(Problem problem) {
    return padRight(problem.severity().label(), SEVERITY_WIDTH) + problem.code();
  }

  private static String verdict(Report report) {
    if (report.reason() != null) {
      return report.verdict().label() + ": " + report.reason();
    }
    List<String> tally = new ArrayList<>();
    for (Severity severity : List.of(Severity.CORRUPT, Severity.MINOR, Severity.NOTE)) {
      long count = report.count(severity);
      if (count > 0) {
        String noun = severity == Severity.NOTE ? "note" : severity.label() + " finding";
        tally.add(counted(count, noun));
      }
    }
    Stats stats = report.stats();
    return report.verdict().label()
        + (tally.isEmpty() ? "" : " (" + String.join(", ", tally) + ")")
        + ("; " + grouped(stats.inodesUsed()) + " of " + counted(stats.inodes(), "inode"))
        + (" and " + grouped(stats.blocksUsed()) + " of " + counted(stats.blocks(), "block"))
        + (" in use; " + Numbers.seconds(stats.elapsed().toNanos()) + " s");
  }
}
