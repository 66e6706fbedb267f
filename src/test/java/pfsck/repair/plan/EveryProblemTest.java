package pfsck.repair.plan;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import pfsck.testing.E2fsck;
import pfsck.testing.Image;
import pfsck.testing.Provocation;
import pfsck.testing.Provocations;

/** Repairs the image of each provocation in the catalogue's tests. */
class EveryProblemTest {
  @TestFactory
  Stream<DynamicTest> isRepaired() {
    return Provocations.all().stream()
        .filter(each -> each.needsOnlyItsImage() && FixTable.of(each.problem()) != Fix.LEAVE)
        .map(each -> DynamicTest.dynamicTest(each.toString(), () -> repairs(each)));
  }

  private static void repairs(Provocation provocation) {
    try (Image image = provocation.image()) {
      Repairs.Result result = Repairs.repair(image);
      assertThat(result.plan().isClean()).withFailMessage("%s", result).isTrue();
      assertThat(List.of(E2fsck.check(image))).allMatch(E2fsck::isClean, "clean after " + result);
      Repairs.Result second = Repairs.repair(image);
      assertThat(second.plan().after().counts()).doesNotContainKey(provocation.problem());
      assertThat(second.blocks()).withFailMessage("a second repair did: %s", second).isZero();
    }
  }
}
