package pfsck.disasters;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import pfsck.repair.fate.FileChanges.Kind;
import pfsck.repair.plan.Repairs;
import pfsck.testing.E2fsck;
import pfsck.testing.Image;

/**
 * One disaster, repaired by e2fsck and by pfsck.
 *
 * @param names how many files and symlinks there were
 * @param faults where pfsck fell short
 */
record Contest(long names, Score theirs, Score ours, List<String> faults, Repairs.Result result) {
  /** e2fsck often needs a second run, and sometimes a third. */
  private static final int E2FSCK_RUNS = 3;

  /** Gives pfsck's result to {@code inspector}, which must not keep it. */
  static Contest of(Victim victim, Disaster disaster, long seed, Consumer<Image> inspector) {
    try (Image image = disaster.strike(victim, seed);
        Image copy = image.copy()) {
      for (int run = 0; run < E2FSCK_RUNS; run++) {
        if (E2fsck.repair(copy).isClean()) {
          break;
        }
      }
      Score theirs = Score.of(copy, victim, Set.of());
      Repairs.Result result = Repairs.repair(image);
      Score ours = Score.of(image, victim, listed(result));
      long names = victim.listing.files.size();
      List<String> faults = new ArrayList<>();
      if (!result.plan().isClean() || !E2fsck.check(image).isClean()) {
        faults.add("not repaired");
      } else {
        inspector.accept(image);
      }
      if (ours.atPath() < theirs.atPath()) {
        faults.add("fewer at their paths");
      }
      if (ours.anywhere() < theirs.anywhere()) {
        faults.add("fewer anywhere");
      }
      if (victim.variant.checksums && ours.atPath() < names * recoverable(disaster)) {
        faults.add("fewer than the checksums allow");
      }
      return new Contest(names, theirs, ours, faults, result);
    }
  }

  private static Set<String> listed(Repairs.Result result) {
    return result.plan().files().stream()
        .filter(change -> change.kind() == Kind.LOST || change.kind() == Kind.DOUBTFUL)
        .flatMap(change -> change.paths().stream())
        .map(Object::toString)
        .collect(Collectors.toSet());
  }

  private static double recoverable(Disaster disaster) {
    return switch (disaster) {
      case BITS_IN_INODES, BITS_IN_BLOCKS, DESCRIPTORS_OVERWRITTEN -> 1;
      case ROOT_INODE_ZEROED -> 0.9;
      default -> 0;
    };
  }

  @Override
  public String toString() {
    return theirs + "   " + ours + "  " + String.join(", ", faults);
  }
}
