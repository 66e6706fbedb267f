package pfsck.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Set;
import org.assertj.core.api.AbstractAssert;
import pfsck.check.report.Verdict;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Problem;

/** Assertions on a check's report. Each failure shows the whole report. */
public final class CheckedAssert extends AbstractAssert<CheckedAssert, Checked> {
  CheckedAssert(Checked actual) {
    super(actual, CheckedAssert.class);
  }

  /** The check finished and found nothing, or only notes. */
  public CheckedAssert isClean() {
    return hasVerdict(Verdict.CLEAN);
  }

  public CheckedAssert hasVerdict(Verdict verdict) {
    return require(actual.report().verdict() == verdict, "the verdict " + verdict.label());
  }

  /** The check did not finish, for a reason that has these words and is no fault of ours. */
  public CheckedAssert isInconclusive(String words) {
    String reason = actual.report().reason();
    boolean holds = reason != null && reason.contains(words) && !actual.isInternalError();
    return require(holds, "no verdict, because of \"" + words + "\"");
  }

  /** The check finished and found these problems, each at least once, and no others. */
  public CheckedAssert hasExactly(Problem... problems) {
    boolean same = finished().equals(Set.copyOf(List.of(problems)));
    return require(same, "exactly " + List.of(problems));
  }

  /** The check finished and found these problems, perhaps among others. */
  public CheckedAssert has(Problem... problems) {
    return require(finished().containsAll(List.of(problems)), "at least " + List.of(problems));
  }

  /** A finding of this problem has all these words in its message. */
  public CheckedAssert says(Problem problem, String... words) {
    boolean said =
        actual.report().findings().stream()
            .filter(finding -> finding.problem() == problem)
            .map(Finding::message)
            .anyMatch(message -> List.of(words).stream().allMatch(message::contains));
    return require(said, problem + " to say " + List.of(words));
  }

  /** e2fsck exits 0 if and only if our verdict is clean. See {@link E2fsck#judge}. */
  public CheckedAssert agreesWithE2fsck() {
    E2fsck e2fsck = E2fsck.judge(actual.image());
    assertThat(actual.report().verdict() == Verdict.CLEAN)
        .withFailMessage("The checkers disagree.%n%s%n%s", actual, e2fsck)
        .isEqualTo(e2fsck.isClean());
    return this;
  }

  private Set<Problem> finished() {
    require(actual.report().reason() == null, "the check to finish");
    return actual.report().counts().keySet();
  }

  private CheckedAssert require(boolean holds, String expected) {
    if (!holds) {
      failWithMessage("Expected %s, but %s", expected, actual);
    }
    return this;
  }
}
