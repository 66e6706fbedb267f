package pfsck.repair.plan;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Name;
import pfsck.ext4.problem.Problem;

/**
 * Counts the rounds in which a fix was made for the same finding, so that one which does not remove
 * its finding can give way to a stronger one. That is why a repair always ends.
 */
final class Escalation {
  /** Other fixes may undo or repeat a sound one once or twice. */
  private static final int TRIES = 3;

  private record Attempt(Fix fix, Problem problem, long inode, @Nullable Name name) {
    static Attempt of(Fix fix, Finding finding) {
      return new Attempt(fix, finding.problem(), finding.inode(), finding.name());
    }
  }

  private final Map<Attempt, Integer> tries = new HashMap<>();
  private long progress;

  void made(Fix fix, List<Finding> findings) {
    for (Attempt attempt :
        findings.stream().map(each -> Attempt.of(fix, each)).distinct().toList()) {
      if (tries.merge(attempt, 1, Integer::sum) <= TRIES) {
        advance();
      }
    }
  }

  boolean hasFailed(Fix fix, Finding finding) {
    return tries.getOrDefault(Attempt.of(fix, finding), 0) >= TRIES;
  }

  /** Records a step that can be taken only a limited number of times. */
  void advance() {
    progress++;
  }

  /** While this rises, a round that finds what an earlier one found may still end differently. */
  long progress() {
    return progress;
  }
}
