package pfsck.catalogue;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import pfsck.differential.Base;
import pfsck.differential.Bases;
import pfsck.guest.KernelJudge;
import pfsck.repair.plan.Repairs;
import pfsck.testing.Image;
import pfsck.testing.Provocation;
import pfsck.testing.Provocations;

/** Holds each rule that rests on the kernel to the guest's kernel, and each repair of one. */
class KernelRulesIT {
  private final KernelJudge kernel = new KernelJudge();
  private final List<DynamicTest> results = new ArrayList<>();

  @TestFactory
  List<DynamicTest> theKernel() {
    for (Provocation provocation : Provocations.all()) {
      if (provocation.isRefusedOnlyByKernel()) {
        try (Image image = provocation.image()) {
          expect(false, "refuses " + provocation, image);
          Repairs.repair(image);
          expect(true, "accepts the repair of " + provocation, image);
        }
      }
    }
    try (Image image = OverwrittenStartTest.overwritten(1)) {
      Repairs.repair(image);
      expect(true, "accepts the repair of an overwritten start", image);
    }
    for (Base base : Bases.all()) {
      try (Image image = base.image()) {
        if (KernelJudge.canJudge(image)) {
          expect(true, "accepts the base " + base, image);
        }
      }
    }
    kernel.finish();
    return results;
  }

  private void expect(boolean acceptance, String name, Image image) {
    kernel.ask(
        image,
        opinion ->
            results.add(
                dynamicTest(
                    name,
                    () -> assertThat(opinion.accepts()).as("%s", opinion).isEqualTo(acceptance))));
  }
}
