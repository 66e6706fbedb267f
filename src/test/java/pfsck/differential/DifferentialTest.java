package pfsck.differential;

import static org.assertj.core.api.Assertions.assertThat;
import static pfsck.ext4.problem.InodeProblem.BLOCK_COUNT_WRONG;
import static pfsck.ext4.problem.InodeProblem.LINK_COUNT_WRONG;
import static pfsck.ext4.problem.OrphanProblem.ORPHAN_DAMAGED;

import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import pfsck.differential.Outcome.Agreement;
import pfsck.testing.Image;

/** The quick slice of {@code scripts/differential}: enough seeds to reach each field once. */
class DifferentialTest {
  @Test
  void agreesWithE2fsckOnEveryField() {
    Summary summary = new Summary();
    LongStream.range(0, (long) Case.TARGETS.size() * Case.SWEEP_INTERVAL)
        .forEach(seed -> summary.add(Outcome.of(Case.of(seed))));
    assertThat(summary.failures()).withFailMessage("%s", summary.render(4)).isEmpty();
    assertThat(summary.unreachedFields()).isEmpty();
    assertThat(summary.count(Agreement.BOTH_CLEAN)).isPositive();
    assertThat(summary.count(Agreement.BOTH_DAMAGED)).isPositive();
  }

  /** Each of these shows in about one seed of 50,000, which the quick slice would never meet. */
  @Test
  void explainsRareDisagreements() {
    Summary summary = new Summary();
    LongStream.of(4010078, 4010811, 4033704, 4046575, 4054383, 4059341, 4069626)
        .forEach(seed -> summary.add(Outcome.of(Case.of(seed))));
    assertThat(summary.failures()).withFailMessage("%s", summary.render(4)).isEmpty();
  }

  @Test
  void findsAnOrphanThatHasABlockTwice() {
    Outcome outcome = Outcome.of(Case.of(4099913));
    assertThat(outcome.found(ORPHAN_DAMAGED)).as("%s", outcome.fault()).isTrue();
    assertThat(outcome.agreement()).isEqualTo(Agreement.BOTH_DAMAGED);
  }

  /** Flags and a high block count in the resize inode, with its feature and without. */
  @Test
  void acceptsWhatNothingReadsInTheResizeInode() {
    for (long seed : new long[] {10216, 20704, 22408}) {
      Outcome outcome = Outcome.of(Case.of(seed));
      assertThat(outcome.fault().toString()).contains("(inode 7)");
      assertThat(outcome.agreement()).as("%s", outcome.fault()).isEqualTo(Agreement.BOTH_CLEAN);
    }
  }

  /** Flags and a high block count that the kernel ignores in the journal or a vacant inode. */
  @Test
  void acceptsWhatNothingReadsInAReservedInode() {
    for (long seed : new long[] {90103, 156686, 1000008}) {
      Outcome outcome = Outcome.of(Case.of(seed));
      assertThat(outcome.isIn("reserved_inode.")).isTrue();
      assertThat(outcome.agreement()).as("%s", outcome.fault()).isEqualTo(Agreement.BOTH_CLEAN);
    }
  }

  @Test
  void aKnownDifferenceExcusesOnlyItsOwnFindings() {
    Outcome known = Outcome.of(Case.of(147737));
    assertThat(known.damage()).containsExactly(BLOCK_COUNT_WRONG);
    assertThat(KnownDifferences.explain(known)).hasSize(1);

    try (Image worse = known.tried().damagedCopy().image().debugfs("sif d/ab links_count 9")) {
      Outcome other = new Outcome(known.tried(), Outcome.check(worse, 1), known.e2fsck());
      assertThat(other.damage()).contains(BLOCK_COUNT_WRONG, LINK_COUNT_WRONG);
      assertThat(KnownDifferences.explain(other)).isEmpty();
    }
  }

  /** The extents flag on the bad blocks' inode or a vacant journal, or with the inline flag. */
  @Test
  void reportsAnExtentsFlagThatAReservedInodeCannotHave() {
    for (long seed : new long[] {74230, 26793, 53703}) {
      Outcome outcome = Outcome.of(Case.of(seed));
      assertThat(outcome.isIn("reserved_inode.flags")).isTrue();
      assertThat(outcome.agreement()).as("%s", outcome.fault()).isEqualTo(Agreement.BOTH_DAMAGED);
    }
  }
}
