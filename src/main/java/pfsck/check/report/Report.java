package pfsck.check.report;

import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Problem;
import pfsck.ext4.problem.Severity;

/**
 * What a check found.
 *
 * @param findings in report order, and at most {@link CheckOptions#findingsPerCode} of a problem
 * @param counts how often each problem was found, listed in {@code findings} or not
 * @param reason why the check did not finish, with the remedy, as one line; null if it finished
 */
public record Report(
    List<Finding> findings, Map<Problem, Long> counts, Stats stats, @Nullable String reason) {

  /** The report of a check that could not begin. */
  public static Report notChecked(String reason) {
    return new Report(List.of(), Map.of(), Stats.NONE, reason);
  }

  public static Report cancelled() {
    return notChecked("cancelled before the check finished");
  }

  /** Withdraws this report: its findings may come from bytes that were not the file system's. */
  public Report inconclusive(String why) {
    return new Report(List.of(), Map.of(), stats, why);
  }

  /** This report without the findings of some problems. */
  public Report without(Set<Problem> problems) {
    Map<Problem, Long> kept = new LinkedHashMap<>(counts);
    kept.keySet().removeAll(problems);
    List<Finding> listed = new ArrayList<>(findings);
    listed.removeIf(finding -> problems.contains(finding.problem()));
    return new Report(listed, kept, stats, reason);
  }

  /** This report for a check that was the last of several, which took this long together. */
  public Report took(Duration elapsed) {
    return new Report(findings, counts, stats.withElapsed(elapsed), reason);
  }

  public Verdict verdict() {
    if (reason != null) {
      return Verdict.INCONCLUSIVE;
    }
    if (count(Severity.CORRUPT) > 0) {
      return Verdict.CORRUPT;
    }
    return count(Severity.MINOR) > 0 ? Verdict.MINOR : Verdict.CLEAN;
  }

  /** How many findings have this severity, listed or not. */
  public long count(Severity severity) {
    long total = 0;
    for (Map.Entry<Problem, Long> entry : counts.entrySet()) {
      total += entry.getKey().severity() == severity ? entry.getValue() : 0;
    }
    return total;
  }
}
