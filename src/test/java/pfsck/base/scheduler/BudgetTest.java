package pfsck.base.scheduler;

import static org.assertj.core.api.Assertions.assertThat;

import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.DoubleRange;
import net.jqwik.api.constraints.IntRange;

/** The loads are those of a host with eight cores. */
class BudgetTest {
  private static final Budget RESTING = new Budget(1, true, 0, 0);

  @Example
  void growsByTheIdleCoresUpToTheLimit() {
    assertThat(Budget.of(2).after(new Load(3.1, 2, 2.9), 8)).isEqualTo(Budget.of(5));
    assertThat(Budget.of(2).after(new Load(6, 2, 0), 4)).isEqualTo(Budget.of(4));
  }

  @Example
  void shrinksToTheCoresThatTheWorkersGet() {
    assertThat(Budget.of(8).after(new Load(0.2, 2.9, 4.9), 8)).isEqualTo(Budget.of(3));
  }

  @Example
  void staysWhileTheWorkersHaveTheHostToThemselves() {
    assertThat(Budget.of(8).after(new Load(0, 7.9, 0.1), 8)).isEqualTo(Budget.of(8));
  }

  @Example
  void needsNoRestWhereIdlePriorityStarvesTheWorkers() {
    assertThat(Budget.of(8).after(new Load(0, 0.02, 7.98), 8)).isEqualTo(Budget.of(1));
  }

  @Example
  void stepsBackWhenItGetsAShareOfAFullHost() {
    assertThat(Budget.of(8).after(new Load(0, 4, 4), 8)).isEqualTo(RESTING);
  }

  @Example
  void keepsRestingWhileOthersUseWhatItLeaves() {
    assertThat(RESTING.after(new Load(0.1, 0.03, 7.87), 8)).isEqualTo(RESTING);
  }

  @Example
  void takesTheCoresThatStayedIdleAndWaitsBeforeTheNextTrial() {
    Budget budget = RESTING.after(new Load(3, 0.03, 4.97), 8);
    int intervals = 0;
    for (; !budget.resting() && intervals < 100; intervals++) {
      assertThat(budget.threads()).isEqualTo(3);
      budget = budget.after(new Load(0, 3, 5), 8);
    }
    assertThat(intervals).isBetween(5, 20);
  }

  @Example
  void stepsBackAtOnceWhenTheApplicationReturnsFromAPause() {
    Budget inThePause = RESTING.after(new Load(7, 0.03, 0.97), 8);
    assertThat(inThePause.threads()).isEqualTo(7);
    assertThat(inThePause.after(new Load(0, 4, 4), 8)).isEqualTo(RESTING);
  }

  @Example
  void goesOnWhenTheApplicationGrowsIntoIdleCores() {
    Budget budget = RESTING.after(new Load(7, 0.03, 0.97), 2);
    assertThat(budget.after(new Load(2, 2, 4), 2).threads()).isEqualTo(2);
  }

  @Example
  void doesNotRestUnderASmallQuotaThatNobodyShares() {
    assertThat(RESTING.after(new Load(0.2, 0.03, 0), 8).resting()).isFalse();
  }

  @Property(seed = "1", tries = 300)
  void staysBetweenOneAndTheLimit(
      @ForAll @IntRange(min = 1, max = 64) int limit,
      @ForAll boolean resting,
      @ForAll @DoubleRange(max = 200) double idle,
      @ForAll @DoubleRange(max = 200) double ours,
      @ForAll @DoubleRange(max = 200) double others) {
    Budget before = resting ? RESTING : Budget.of(limit);
    assertThat(before.after(new Load(idle, ours, others), limit).threads()).isBetween(1, limit);
  }
}
