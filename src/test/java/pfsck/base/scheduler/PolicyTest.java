package pfsck.base.scheduler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static pfsck.base.scheduler.Machine.ANY_SOCKET;

import java.util.List;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

class PolicyTest {
  @Example
  void sharesTheBudgetInProportionToTheWork() {
    assertThat(Policy.threads(8, new double[] {300, 100})).containsExactly(6, 2);
    assertThat(Policy.threads(10, new double[] {10, 20, 70})).containsExactly(1, 2, 7);
  }

  @Example
  void givesNothingToAPassWithoutWork() {
    assertThat(Policy.threads(8, new double[] {0, 5})).containsExactly(0, 8);
    assertThat(Policy.threads(8, new double[] {0, 0})).containsExactly(0, 0);
  }

  @Example
  void keepsThePipelineFlowingWhenOnePassHasLittle() {
    assertThat(Policy.threads(2, new double[] {1e9, 1})).containsExactly(1, 1);
  }

  @Example
  void givesALoneThreadToThePassWithMoreWork() {
    assertThat(Policy.threads(1, new double[] {2, 3})).containsExactly(0, 1);
  }

  @Property(seed = "1", tries = 300)
  void givesOutTheWholeBudgetWithinOneThreadOfTheExactShare(
      @ForAll @IntRange(min = 1, max = 128) int budget,
      @ForAll @IntRange(min = 1) int first,
      @ForAll @IntRange int second) {
    int[] threads = Policy.threads(budget, new double[] {first, second});
    assertThat(threads[0] + threads[1]).isEqualTo(budget);
    double exact = (double) budget * first / ((double) first + second);
    assertThat((double) threads[0]).isCloseTo(exact, within(1.0));
  }

  @Example
  void keepsBothPassesOnOneSocketWhileTheyFit() {
    assertThat(Policy.sockets(new int[] {10, 6}, List.of(16, 16))).containsExactly(0, 0);
  }

  @Example
  void movesAPassWholeToTheNextSocket() {
    assertThat(Policy.sockets(new int[] {10, 7}, List.of(16, 16))).containsExactly(0, 1);
    assertThat(Policy.sockets(new int[] {6, 2}, List.of(2, 16))).containsExactly(1, 0);
  }

  @Example
  void freesAPassThatNoSocketCanHold() {
    assertThat(Policy.sockets(new int[] {20, 12}, List.of(16, 16))).containsExactly(ANY_SOCKET, 0);
  }

  @Example
  void placesNothingOnOneSocket() {
    assertThat(Policy.sockets(new int[] {1, 1}, List.of(8))).containsOnly(ANY_SOCKET);
  }
}
