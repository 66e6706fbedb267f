package pfsck.differential;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;

/** One fault in one base. The seed alone decides both. */
public record Case(long seed, Base base, Fault fault) {
  /** A field of a structure. */
  record Target(Structure structure, Field field) {
    @Override
    public String toString() {
      return structure.label(field);
    }
  }

  /** Every field of every structure. */
  static final List<Target> TARGETS =
      Arrays.stream(Structure.values())
          .flatMap(structure -> structure.fields().stream().map(f -> new Target(structure, f)))
          .toList();

  /** One seed in so many takes the next of {@link #TARGETS}, so that no field is left to luck. */
  static final int SWEEP_INTERVAL = 5;

  public static Case of(long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    List<Base> bases = new ArrayList<>(Bases.all());
    Collections.shuffle(bases, new Random(random.nextLong()));
    if (seed % SWEEP_INTERVAL != 0) {
      Base base = bases.get(0);
      return new Case(seed, base, faults(base, random).next());
    }
    Target target = TARGETS.get(Math.floorMod(seed / SWEEP_INTERVAL, TARGETS.size()));
    for (Base base : bases) {
      List<Site> sites = base.survey().sites(target.structure());
      if (sites.stream().anyMatch(site -> site.width(target.field()) > 0)) {
        return new Case(seed, base, faults(base, random).in(target.structure(), target.field()));
      }
    }
    throw new IllegalStateException("no base has " + target);
  }

  private static Faults faults(Base base, SplittableRandom random) {
    return new Faults(base.working(), base.survey(), random.nextLong());
  }

  /** A private copy of the base, with the fault in it. */
  public Damage damagedCopy() {
    return Damage.to(base.image(), base.survey()).apply(fault);
  }

  @Override
  public String toString() {
    return "case " + seed + ": " + base + " " + fault;
  }
}
