package pfsck.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import pfsck.check.report.Verdict;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Problem;

/** One way to raise one problem. See {@link Provocations}. */
public final class Provocation {
  private final Problem problem;
  private final Supplier<Image> image;
  private final List<Problem> expected = new ArrayList<>();
  private Function<Image, Checked> checker = Checked::check;
  private boolean plain = true;
  private String circumstance = "";
  private String[] words = {};
  private String difference = "";
  private String e2fsckWords = "";
  private String unfinished = "";
  private boolean refusedByKernel;

  Provocation(Problem problem, Supplier<Image> image) {
    this.problem = problem;
    this.image = image;
    expected.add(problem);
  }

  /** Tells this case from others of the same problem. */
  public Provocation when(String description) {
    circumstance = " when " + description;
    return this;
  }

  /** Other problems that follow from the same damage. */
  public Provocation with(Problem... consequences) {
    expected.addAll(List.of(consequences));
    return this;
  }

  /** Words that the finding's message must have. */
  public Provocation saying(String... parts) {
    words = parts;
    return this;
  }

  /** Checks with other options, or through a faulty device. */
  public Provocation checkedBy(Function<Image, Checked> check) {
    checker = check;
    plain = false;
    return this;
  }

  /** Expects e2fsck to give the opposite verdict, for this reason. */
  public Provocation unlikeE2fsck(String reason) {
    difference = reason;
    return this;
  }

  /** The kernel refuses this and e2fsck exits 0. {@code KernelRulesIT} asks the kernel. */
  public Provocation refusedOnlyByKernel() {
    refusedByKernel = true;
    return unlikeE2fsck("only the kernel refuses it");
  }

  public boolean isRefusedOnlyByKernel() {
    return refusedByKernel;
  }

  /** Whether e2fsck gives the opposite verdict. */
  public boolean differsFromE2fsck() {
    return !difference.isEmpty();
  }

  /**
   * Expects e2fsck to print these words, whatever its status. It exits 0 after some questions that
   * it asks before its first pass.
   */
  public Provocation e2fsckSaying(String complaint) {
    e2fsckWords = complaint;
    return this;
  }

  /** Expects the check to list the findings but give no verdict, for a reason with these words. */
  public Provocation unfinished(String reason) {
    unfinished = reason;
    return this;
  }

  public Problem problem() {
    return problem;
  }

  /** Whether a check with the default options, on a healthy device, raises the problem. */
  public boolean needsOnlyItsImage() {
    return plain;
  }

  /** Builds the damaged image. */
  public Image image() {
    return image.get();
  }

  void verify() {
    try (Image damaged = image()) {
      Checked checked = checker.apply(damaged);
      if (unfinished.isEmpty()) {
        assertThat(checked).hasExactly(expected.toArray(Problem[]::new));
      } else {
        assertThat(checked).isInconclusive(unfinished);
        assertThat(checked.report().counts().keySet()).hasSameElementsAs(expected);
      }
      assertThat(checked).says(problem, words);
      assertThat(checked.report().findings())
          .extracting(Finding::message)
          .noneMatch(message -> message.contains("\"null\"") || message.contains("inode -1"));
      if (!e2fsckWords.isEmpty()) {
        assertThat(E2fsck.judge(damaged).output()).contains(e2fsckWords);
      } else if (difference.isEmpty()) {
        assertThat(checked).agreesWithE2fsck();
      } else {
        E2fsck e2fsck = E2fsck.judge(damaged);
        assertThat(e2fsck.isClean())
            .withFailMessage("Expected a difference (%s), but %s", difference, e2fsck)
            .isNotEqualTo(checked.report().verdict() == Verdict.CLEAN);
      }
    }
  }

  @Override
  public String toString() {
    return problem.code() + circumstance;
  }
}
