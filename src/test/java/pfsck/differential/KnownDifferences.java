package pfsck.differential;

import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import pfsck.differential.Outcome.Agreement;

/**
 * Where our verdict differs from e2fsck's on purpose. Each entry is as narrow as it can be, so that
 * it hides no other disagreement.
 */
final class KnownDifferences {
  /** One deliberate difference, in one direction. */
  record Difference(Agreement direction, String reason, Predicate<Outcome> covers) {}

  private static final List<Difference> ALL = List.of();

  private KnownDifferences() {}

  static Optional<Difference> explain(Outcome outcome) {
    Agreement agreement = outcome.agreement();
    return ALL.stream()
        .filter(known -> known.direction() == agreement && agreement != Agreement.INTERNAL_ERROR)
        .filter(known -> known.covers().test(outcome))
        .findFirst();
  }
}
