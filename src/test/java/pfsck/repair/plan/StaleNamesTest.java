package pfsck.repair.plan;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import pfsck.testing.E2fsck;
import pfsck.testing.Image;
import pfsck.testing.JournalHistory;

/** Names whose removal the disk lost, and names that only look so. */
class StaleNamesTest {
  private static final int BLOCK = 1024;
  private static final String NO_CHECKSUMS = "-O ^metadata_csum,^extent,^64bit";

  private static Image tree(String options) {
    Image image = Image.ext4(options).withDirectory("d").withDirectory("e");
    return image.withFile("d/old").withFile("d/kept");
  }

  /** Logs the blocks after some work, and then puts back what they held before it. */
  private static void loseWrites(Image image, List<Long> blocks, Consumer<Image> work) {
    List<byte[]> before = blocks.stream().map(block -> image.read(block * BLOCK, BLOCK)).toList();
    work.accept(image);
    JournalHistory.log(image, blocks);
    for (int i = 0; i < blocks.size(); i++) {
      image.write(blocks.get(i) * BLOCK, before.get(i));
    }
  }

  private static String repair(Image image) {
    Repairs.Result result = Repairs.repair(image);
    assertThat(E2fsck.check(image)).withFailMessage("%s", result).matches(E2fsck::isClean);
    return result.toString();
  }

  @ParameterizedTest
  @ValueSource(strings = {"", NO_CHECKSUMS})
  void givesAFileItsOwnNameInPlaceOfADeletedFilesName(String options) {
    try (Image image = tree(options)) {
      long number = image.inodeOf("d/old");
      loseWrites(
          image,
          List.of(image.blockOf("d", 0), image.inodeOffset("d/old") / BLOCK),
          now ->
              now.debugfs("rm d/old")
                  .withFile("d/new", 5000)
                  .debugfs("sif d/new ctime 20240101000000"));

      assertThat(repair(image)).contains("LOST /d/old: the name led to another file");
      assertThat(image.query("ls -p d")).contains("/kept/").doesNotContain("/old/");
      assertThat(image.inodeOf("d/new")).isEqualTo(number);
      assertThat(image.contentOf("d/new")).isEqualTo(Image.content("d/new", 5000));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", NO_CHECKSUMS})
  void removesADeletedFilesNameFromAFileInAnotherDirectory(String options) {
    try (Image image = tree(options)) {
      loseWrites(image, List.of(image.blockOf("d", 0)), StaleNamesTest::reuseElsewhere);

      repair(image);
      assertThat(image.query("ls -p d")).contains("/kept/", "/added/").doesNotContain("/old/");
      assertThat(image.query("stat e/heir")).contains("Links: 1");
    }
  }

  private static void reuseElsewhere(Image image) {
    image.debugfs("rm d/old").withFile("e/heir").withFile("d/added");
  }

  @Test
  void keepsANameThatTheKernelMayHaveAddedSince() {
    try (Image image = tree("")) {
      String later = " ctime 20370101000000";
      loseWrites(image, List.of(image.blockOf("d", 0)), StaleNamesTest::reuseElsewhere);
      image.debugfs("sif d" + later, "sif e/heir" + later);

      repair(image);
      assertThat(image.query("ls -p d")).contains("/old/", "/added/");
    }
  }

  @Test
  void keepsNamesThatDebugfsAddedOrChanged() {
    try (Image image = tree("")) {
      JournalHistory.log(image, List.of(image.blockOf("d", 0)));
      image.debugfs("ln d/kept d/second", "ln d/old d/renamed", "unlink d/old");

      assertThat(repair(image)).doesNotContain("DROP_STALE_NAMES");
      assertThat(image.query("ls -p d")).contains("/kept/", "/second/", "/renamed/");
    }
  }

  @Test
  void keepsAFilesOnlyKnownName() {
    try (Image image = tree("")) {
      loseWrites(image, List.of(image.blockOf("d", 0)), StaleNamesTest::reuseElsewhere);
      image.debugfs("unlink e/heir");

      assertThat(repair(image)).doesNotContain("DROP_STALE_NAMES");
      assertThat(image.contentOf("d/old")).isEqualTo(Image.content("e/heir", 3000));
    }
  }
}
