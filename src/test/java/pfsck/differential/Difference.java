package pfsck.differential;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import pfsck.differential.Outcome.Agreement;
import pfsck.ext4.problem.Problem;

/** One deliberate difference from e2fsck: a row of docs/differences.md, and what it excuses. */
final class Difference {
  /** Why pfsck differs. */
  enum Ground {
    /** {@code scripts/differential --kernel} has the guest's kernel confirm each such case. */
    KERNEL_REFUSES(Agreement.FALSE_ALARM),
    E2FSCK_OVERLOOKS(Agreement.FALSE_ALARM),
    HARMLESS(Agreement.MISS),
    UNKNOWN_FEATURE(Agreement.NO_VERDICT);

    private final Agreement direction;

    Ground(Agreement direction) {
      this.direction = direction;
    }
  }

  final Ground ground;
  final String situation;
  final String reason;

  /** The findings that it excuses; where e2fsck objects, the notes that pfsck gives instead. */
  final List<Problem> findings;

  private final List<Problem> consequences = new ArrayList<>();
  private Predicate<Outcome> condition = outcome -> true;

  Difference(Ground ground, String situation, String reason, Problem... findings) {
    this.ground = ground;
    this.situation = situation;
    this.reason = reason;
    this.findings = List.of(findings);
  }

  /** Only for a fault in these fields; see {@link Outcome#isIn}. */
  Difference in(String... targets) {
    return when(outcome -> outcome.isIn(targets));
  }

  /** Only where e2fsck prints one of these. */
  Difference e2fsckSaying(String... words) {
    return when(outcome -> List.of(words).stream().anyMatch(outcome::e2fsckSays));
  }

  Difference when(Predicate<Outcome> further) {
    condition = condition.and(further);
    return this;
  }

  /** Findings that are excused only beside one of {@link #findings}. */
  Difference leadingTo(Problem... problems) {
    consequences.addAll(List.of(problems));
    return this;
  }

  /** For damage that the differential cannot make. A test of the catalogue shows it instead. */
  Difference beyondOneField() {
    return when(outcome -> false);
  }

  boolean appliesTo(Outcome outcome) {
    return ground.direction == outcome.agreement()
        && (findings.stream().anyMatch(outcome::found)
            || (findings.isEmpty() && ground.direction != Agreement.FALSE_ALARM))
        && condition.test(outcome);
  }

  boolean excuses(Problem problem) {
    return findings.contains(problem) || consequences.contains(problem);
  }
}
