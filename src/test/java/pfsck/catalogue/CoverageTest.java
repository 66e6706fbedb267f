package pfsck.catalogue;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import pfsck.ext4.problem.Catalogue;
import pfsck.ext4.problem.Problem;
import pfsck.testing.Provocation;
import pfsck.testing.Provocations;

class CoverageTest {
  @Test
  void everyProblemHasATestThatProvokesIt() {
    List<Problem> provoked = Provocations.all().stream().map(Provocation::problem).toList();
    assertThat(Catalogue.all().stream().filter(problem -> !provoked.contains(problem)))
        .as("problems that no test provokes")
        .isEmpty();
    assertThat(Catalogue.all()).isNotEmpty().containsAll(provoked);
  }
}
