package pfsck.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static pfsck.testing.Image.ext4;

import java.util.Arrays;
import org.junit.jupiter.api.Test;

class ImageTest {
  private static Image populated() {
    return ext4()
        .withDirectory("d")
        .withFile("d/a")
        .withHardLink("d/a", "b")
        .withSymlink("d/s", "x".repeat(100))
        .withAttribute("b", "user.long", "v".repeat(300))
        .withFragmentedFile("deep", 400)
        .withIndexedDirectory("index", 600);
  }

  @Test
  void makesWhatItIsAskedFor() {
    Image image = populated();
    assertThat(E2fsck.check(image).status()).isZero();
    assertThat(image.contentOf("b")).isEqualTo(Image.content("d/a", 3000));
    assertThat(image.query("htree index")).contains("Indirect levels: 1");
    assertThat(image.query("ex deep")).contains("2/ 2");
  }

  @Test
  void makesTheSameBytesEachTime() {
    Image first = populated();
    int size = (int) first.size();
    assertThat(Arrays.mismatch(first.read(0, size), populated().read(0, size))).isEqualTo(-1);
  }

  @Test
  void throwsWhenADebugfsCommandFails() {
    assertThatThrownBy(() -> ext4().debugfs("sif missing size 1")).hasMessageContaining("missing");
  }

  @Test
  void judgesOrphansAsAMountWould() {
    Image image = ext4().withFile("a");
    image.debugfs("ssv last_orphan " + image.inodeOf("a"), "sif a links_count 0", "unlink a");
    assertThat(E2fsck.check(image).status()).isEqualTo(4);
    assertThat(E2fsck.judge(image).status()).as("%s", E2fsck.judge(image)).isZero();
  }

  @Test
  void seesDamageBesideOrphans() {
    Image image = ext4().withFile("a").withFile("b").debugfs("sif b links_count 2");
    image.debugfs("ssv last_orphan " + image.inodeOf("a"), "sif a links_count 0", "unlink a");
    assertThat(E2fsck.judge(image).status()).isEqualTo(4);
  }
}
