package pfsck.repair.plan;

import static org.assertj.core.api.Assertions.assertThat;
import static pfsck.testing.Cli.pfsck;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import pfsck.repair.fate.FileChanges.Change;
import pfsck.repair.fate.FileChanges.Kind;
import pfsck.testing.E2fsck;
import pfsck.testing.Image;
import pfsck.testing.JournalHistory;

/** What the journal's old transactions bring back, and what they must not. */
class OldCopiesTest {
  private static final int BLOCK = 1024;
  private static final String TAKEN = "TAKE_OLD_COPY";

  /** The four inodes of d, d/a, d/b and tree share one block, which is logged with theirs. */
  private static Image logged(String options) {
    return Image.cached(
        "old copies " + options,
        () -> {
          Image image = Image.ext4(options).withFile("spare").withDirectory("d");
          image.withFile("d/a").withFile("d/b").withFragmentedFile("tree", 9);
          List<Long> blocks = List.of(inodeBlock(image), image.blockOf("d", 0), mapBlock(image));
          return JournalHistory.log(image, blocks);
        });
  }

  private static long inodeBlock(Image image) {
    return image.inodeOffset("<13>") / BLOCK;
  }

  private static long mapBlock(Image image) {
    return Long.parseLong(
        image.query("stat tree").replaceAll("(?s).*(ETB0|IND)\\):(\\d+).*", "$2"));
  }

  private static Repairs.Result zeroAndRepair(Image image, long block) {
    Repairs.Result result = Repairs.repair(image.write(block * BLOCK, new byte[BLOCK]));
    assertThat(E2fsck.check(image)).withFailMessage("%s", result).matches(E2fsck::isClean);
    return result;
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "-O ^metadata_csum,^extent,^64bit"})
  void restoresInodesMapsAndNamesAndSaysHowOldTheyAre(String options) {
    try (Image healthy = logged(options)) {
      for (long block : List.of(inodeBlock(healthy), healthy.blockOf("d", 0), mapBlock(healthy))) {
        try (Image image = healthy.copy()) {
          List<Change> files = zeroAndRepair(image, block).plan().files();
          assertThat(files)
              .noneMatch(change -> change.kind() == Kind.LOST || change.kind() == Kind.MOVED)
              .anyMatch(change -> change.detail().matches(".*journal's copy of 20\\d\\d-.*"));
          assertThat(image.contentOf("d/a")).isEqualTo(Image.content("d/a", 3000));
          assertThat(image.contentOf("tree")).isEqualTo(healthy.contentOf("tree"));
        }
      }
    }
  }

  @Test
  void bringsNoDeletedFileBack() {
    try (Image image = logged("").debugfs("rm d/a")) {
      zeroAndRepair(image, inodeBlock(image));
      assertThat(image.query("ls -p d")).contains("/b/").doesNotContain("/a/");
      assertThat(image.query("testi <14>")).contains("not in use");
    }
    try (Image image = logged("").debugfs("rm d/a")) {
      assertThat(zeroAndRepair(image, image.blockOf("d", 0)).plan().files())
          .noneMatch(change -> change.kind() == Kind.LOST);
      assertThat(image.query("ls -p d")).contains("/b/").doesNotContain("/a/");
    }
  }

  @Test
  void takesNoBlockThatHasANewOwner() {
    try (Image image = logged("")) {
      long block = image.blockOf("d/a", 0);
      image.debugfs("punch d/a 0").withFile("heir");
      assertThat(image.blockOf("heir", 0)).isEqualTo(block);
      assertThat(zeroAndRepair(image, inodeBlock(image)).plan().files())
          .anyMatch(change -> change.kind() == Kind.LOST && change.file().equals("/d/a"))
          .noneMatch(change -> change.file().startsWith("/heir"));
      assertThat(image.contentOf("d/b")).isEqualTo(Image.content("d/b", 3000));
    }
  }

  @Test
  void overridesNoSoundInodeBesideADestroyedOne() {
    try (Image image = logged("").debugfs("sif d/b size 2999", "clri d/a")) {
      assertThat(Repairs.repair(image).fixes()).singleElement().asString().startsWith(TAKEN);
      assertThat(image.contentOf("d/a")).isEqualTo(Image.content("d/a", 3000));
      assertThat(image.contentOf("d/b")).hasSize(2999);
    }
  }

  @Test
  void takesNoCopyThatFailsItsChecksum() {
    try (Image image = logged("")) {
      // The log holds its header, a descriptor, and then the copies in order.
      image.flip(image.blockOf("<8>", 2) * BLOCK + 300);
      assertThat(zeroAndRepair(image, inodeBlock(image)).fixes())
          .noneMatch(fix -> fix.startsWith(TAKEN));
    }
  }

  @Test
  void takesNoCopyOfABlockThatWasFreedSince() {
    try (Image image = logged("")) {
      long block = mapBlock(image);
      JournalHistory.log(image, List.of(block), "jw -r " + block);
      assertThat(zeroAndRepair(image, block).fixes()).noneMatch(fix -> fix.startsWith(TAKEN));
    }
  }

  @Test
  void makesGoodAWriteThatTheDiskLost() {
    try (Image image = logged("")) {
      long at = inodeBlock(image) * BLOCK;
      byte[] stale = image.read(at, BLOCK);
      image.debugfs("rm d/a").withFile("d/new", 5000).debugfs("sif d/new ctime 20240101000000");
      JournalHistory.log(image, List.of(at / BLOCK)).write(at, stale);
      Repairs.repair(image);
      assertThat(image.contentOf("d/new")).isEqualTo(Image.content("d/new", 5000));
    }
  }

  @Test
  void preeningDoesNotFreeWhatACopyCouldBringBack() {
    try (Image image = logged("-O ^metadata_csum,^extent,^64bit")) {
      image.write(mapBlock(image) * BLOCK, new byte[BLOCK]);
      pfsck("repair -fp --no-undo", image.path()).ends(4, "not fixed", "nothing was written");
    }
  }
}
