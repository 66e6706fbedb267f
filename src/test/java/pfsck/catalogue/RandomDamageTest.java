package pfsck.catalogue;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Random;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.PropertyDefaults;
import net.jqwik.api.Provide;
import net.jqwik.api.ShrinkingMode;
import net.jqwik.api.constraints.IntRange;
import pfsck.check.report.Report;
import pfsck.check.report.Verdict;
import pfsck.differential.Base;
import pfsck.differential.Bases;
import pfsck.differential.Damage;
import pfsck.differential.Outcome;
import pfsck.differential.Patch;
import pfsck.differential.Site;
import pfsck.differential.Structure;
import pfsck.testing.Checked;
import pfsck.testing.Image;

/**
 * However an image is damaged, the check ends, without a failure of its own and with the same
 * report at any thread count. {@link Outcome#check} turns a hang into an internal error.
 */
@PropertyDefaults(shrinking = ShrinkingMode.OFF)
class RandomDamageTest {
  @Provide
  Arbitrary<Base> bases() {
    return Arbitraries.of(Bases.all());
  }

  @Property(seed = "1", tries = 250)
  void survivesManyFaultsBehindValidChecksums(
      @ForAll("bases") Base base,
      @ForAll long seed,
      @ForAll @IntRange(min = 2, max = 40) int count) {
    Damage damage = base.borrow();
    try {
      checkTwice(damage.scatter(seed, count).image());
    } finally {
      damage.undo();
    }
  }

  @Property(seed = "2", tries = 250)
  void survivesWholeStructuresOfNoise(@ForAll("bases") Base base, @ForAll long seed) {
    Image image = base.borrow().image();
    Random random = new Random(seed);
    Patch patch = new Patch(image);
    try {
      for (int i = random.nextInt(4); i >= 0; i--) {
        List<Structure> structures = base.survey().structures();
        List<Site> sites = base.survey().sites(structures.get(random.nextInt(structures.size())));
        Site site = sites.get(random.nextInt(sites.size()));
        patch.write(site.offset(), noise(random, site.length()));
        site.seal().apply(patch);
      }
      checkTwice(image);
    } finally {
      patch.undo();
    }
  }

  @Property(seed = "3", tries = 60)
  void neverCallsATruncatedImageClean(@ForAll("bases") Base base, @ForAll long seed) {
    try (Image image = base.image()) {
      Random random = new Random(seed);
      image.resize(random.nextLong(image.size()) >> random.nextInt(14));
      assertThat(checkTwice(image).verdict()).isNotEqualTo(Verdict.CLEAN);
    }
  }

  @Property(seed = "4", tries = 100)
  void neverCallsNoiseWithTheRightMagicClean(@ForAll long seed) {
    try (Image image = Image.of(noise(new Random(seed), 1 << 18))) {
      image.put(Image.SUPERBLOCK + 0x38, 2, 0xEF53);
      assertThat(checkTwice(image).verdict()).isNotEqualTo(Verdict.CLEAN);
    }
  }

  private static Report checkTwice(Image image) {
    Checked alone = Outcome.check(image, 1);
    assertThat(alone.isInternalError()).as("%s", alone).isFalse();
    Report parallel = Outcome.check(image, 4).report();
    assertThat(parallel.reason()).isEqualTo(alone.report().reason());
    assertThat(parallel.findings()).isEqualTo(alone.report().findings());
    return parallel;
  }

  /** Often mostly zeros, since small numbers get past more range checks than large ones. */
  private static byte[] noise(Random random, int length) {
    byte[] bytes = new byte[length];
    int gap = 1 << random.nextInt(4);
    for (int i = 0; i < length; i += gap) {
      bytes[i] = (byte) random.nextInt();
    }
    return bytes;
  }
}
