package pfsck.differential;

import static org.assertj.core.api.Assertions.assertThat;
import static pfsck.differential.Structure.EXTENT;

import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import pfsck.testing.E2fsck;
import pfsck.testing.Image;

/** The damage is only a fair test if it lands where it says, and its checksums are right. */
class DamageTest {
  @ParameterizedTest
  @MethodSource("pfsck.differential.Bases#all")
  void computesTheChecksumsThatE2fsprogsWrote(Base base) {
    // e2fsck has verified every checksum of a base, so any change here is a mistake of ours.
    try (Image image = base.image()) {
      Patch patch = new Patch(image);
      base.survey().sealAll(patch);
      assertThat(patch.changedAnything()).isFalse();
    }
  }

  @Test
  void findsTheRareStructures() {
    List<String> roles =
        Bases.all().stream()
            .map(Base::survey)
            .flatMap(survey -> survey.structures().stream().flatMap(s -> survey.roles(s).stream()))
            .map(sites -> sites.get(0).structure() + " " + sites.get(0).role())
            .toList();
    assertThat(roles)
        .contains(
            "EXTENT_HEADER file root at depth 2",
            "BLOCK_POINTER file to level 3",
            "INDIRECT_POINTER inode 1 to level 0",
            "INDEX_ROOT 1 levels below",
            "INDEX_ROOT 2 levels below",
            "INODE dir indexed casefolded",
            "INODE symlink encrypted",
            "INODE file verity",
            "INODE file value",
            "ATTRIBUTE in inode, index 1, value inode",
            "ATTRIBUTE in block, index 1, value inode",
            "ATTRIBUTE_BLOCK shared",
            "SYMLINK inline",
            "FREE_INODE deleted",
            "ORPHAN_SLOT used");
  }

  @Test
  void sealedDamageGetsPastTheChecksum() {
    Image sealed = Image.ext4().withFragmentedFile("a", 9);
    Image stale = sealed.copy();
    Damage.to(sealed).at(EXTENT, "a", 3).set("len", 0);
    Damage.to(stale).at(EXTENT, "a", 3).unsealed().set("len", 0);
    assertThat(E2fsck.check(sealed).output()).contains("zero length").doesNotContain("checksum");
    assertThat(E2fsck.check(stale).output()).contains("checksum");
  }

  @Test
  void scattersTheSameFaultsForASeedAndUndoesThem() {
    Image image = Bases.named("quota").image();
    int size = (int) image.size();
    byte[] healthy = image.read(0, size);
    Damage damage = Damage.to(image).scatter(7, 20);
    byte[] damaged = image.read(0, size);
    assertThat(Arrays.equals(healthy, damaged)).isFalse();
    damage.undo();
    assertThat(Arrays.mismatch(image.read(0, size), healthy)).isEqualTo(-1);
    damage.scatter(7, 20);
    assertThat(Arrays.mismatch(image.read(0, size), damaged)).isEqualTo(-1);
  }

  @Test
  void namesBothFilesWhenOneTakesTheOthersBlock() {
    Image image = Image.ext4().withFile("a", 10).withFile("b", 10).withFile("c", 10);
    Damage damage = Damage.to(image);
    Site site = damage.at(EXTENT, "a").site();
    long own = image.blockOf("a", 0);
    damage.apply(new Fault(site, EXTENT.field("start_lo"), 0, 4, own, image.blockOf("c", 0), true));
    assertThat(damage.inodes()).containsExactly(image.inodeOf("a"), image.inodeOf("c"));
  }
}
