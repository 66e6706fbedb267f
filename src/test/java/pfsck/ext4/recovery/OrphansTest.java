package pfsck.ext4.recovery;

import static org.assertj.core.api.Assertions.assertThat;
import static pfsck.ext4.problem.OrphanProblem.ORPHANS_PENDING;
import static pfsck.ext4.problem.OrphanProblem.ORPHAN_DAMAGED;
import static pfsck.testing.Checked.check;

import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import pfsck.check.report.Verdict;
import pfsck.differential.Bases;
import pfsck.differential.Damage;
import pfsck.differential.Structure;
import pfsck.testing.E2fsck;
import pfsck.testing.Image;

class OrphansTest {
  /** Between them: a shared attribute block, value inodes, a tree, a directory and a device. */
  private static final List<String> DELETED =
      List.of("nothing", "d/sub/exact", "holes", "slow", "char", "short", "empty");

  @ParameterizedTest
  @ValueSource(
      strings = {"ext3-4k", "quota", "value-inodes", "bigalloc-4k", "inline", "crc16-32bit"})
  void leavesAFileSystemThatE2fsckCallsClean(String base) {
    try (Image image = Bases.named(base).image()) {
      int size = 4 * image.blockSize() + 1;
      byte[] kept = Arrays.copyOf(image.contentOf("long"), size);
      image.debugfs("sif long size " + size, "sif fragments size 1");
      long links = image.u16(image.inodeOffset("<2>") + 0x1A);
      image.debugfs("sif <2> links_count " + (links - 1));
      enlist(image, "long");
      enlist(image, "fragments");
      for (String file : DELETED) {
        enlist(image, file).debugfs("sif " + file + " links_count 0", "unlink " + file);
      }
      try (Recovered ours = Recovered.from(image)) {
        assertThat(ours.problems()).containsExactly(ORPHANS_PENDING);
        assertThat(ours.values(ORPHANS_PENDING)).containsExactly(7L, 2L);
        assertThat(E2fsck.check(ours.image())).matches(E2fsck::isClean);
        assertThat(ours.image().contentOf("long")).isEqualTo(kept);
        assertThat(ours.image().blockOf("long", 5)).isZero();
      }
    }
  }

  @Test
  void emptiesTheOrphanFile() {
    try (Image image = Bases.named("orphans-filed").image();
        Recovered ours = Recovered.from(image);
        Recovered again = Recovered.from(ours.image())) {
      assertThat(ours.values(ORPHANS_PENDING)).containsExactly(2L, 1L);
      assertThat(E2fsck.check(ours.image())).matches(E2fsck::isClean);
      assertThat(again.problems()).isEmpty();
    }
  }

  @Test
  void doesNotHideAWrongBlockCount() {
    Image image = Image.ext4().withFile("a").debugfs("sif a size 1", "sif a blocks 90");
    assertThat(check(enlist(image, "a")).report().verdict()).isNotEqualTo(Verdict.CLEAN);
  }

  @Test
  void doesNotRewriteATreeWithAWrongChecksum() {
    Image image = enlist(Image.ext4().withFragmentedFile("a", 9).debugfs("sif a size 1"), "a");
    Damage.to(image).at(Structure.EXTENT_TAIL, "a").add("checksum", 1);
    assertThat(check(image)).has(ORPHAN_DAMAGED);
  }

  private static Image enlist(Image image, String file) {
    return image.debugfs(
        "sif " + file + " dtime @" + image.u32(Image.SUPERBLOCK + 0xE8),
        "ssv last_orphan " + image.inodeOf(file));
  }
}
