package pfsck.repair.plan;

import static org.assertj.core.api.Assertions.assertThat;
import static pfsck.testing.Cli.pfsck;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import pfsck.repair.fate.FileChanges.Kind;
import pfsck.testing.E2fsck;
import pfsck.testing.Image;
import pfsck.testing.Script;
import pfsck.testing.Tool;

/** When the superblock misdescribes every file, the files are kept, or else the plan is refused. */
class WrongSeedTest {
  private static final String GEOMETRY = "-t ext4 -b 4096 -N 128 -g 2048 ";

  private static Image files(String options) {
    return Image.cached(
        "wrong seed " + options,
        () -> {
          Script script = new Script().directory("d").fragmentedFile("tree", 9, 4096);
          for (int i = 0; i < 40; i++) {
            script.file("d/f" + i, Image.content("f" + i, 100));
          }
          return Image.mke2fs("24M", GEOMETRY + options).debugfs(script);
        });
  }

  private static void keepsEveryFile(Image image, byte[] tree) {
    Repairs.Result result = Repairs.repair(image);
    assertThat(result.plan().isClean()).withFailMessage("%s", result).isTrue();
    assertThat(result.plan().files())
        .noneMatch(change -> change.kind() == Kind.LOST || change.kind() == Kind.MOVED);
    assertThat(E2fsck.check(image)).matches(E2fsck::isClean);
    assertThat(image.contentOf("d/f39")).isEqualTo(Image.content("f39", 100));
    assertThat(image.contentOf("tree")).isEqualTo(tree);
  }

  @ParameterizedTest
  @CsvSource({
    "'', ''",
    "-I 128, -I 128",
    "-O metadata_csum_seed, -O metadata_csum_seed",
    "-O inline_data, -O inline_data",
    "-O ^metadata_csum, ''",
    "'-O ^metadata_csum,uninit_bg', '-O ^metadata_csum,uninit_bg'"
  })
  void afterNewSuperblocksAndDescriptors(String made, String remade) {
    try (Image image = files(made)) {
      byte[] tree = image.contentOf("tree");
      String command = "mke2fs -qFS -E nodiscard " + GEOMETRY + remade + " " + image.path();
      Tool.run(command.split("\\s+")).orThrow();
      keepsEveryFile(image, tree);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "'', ssv uuid 11111111-2222-4333-8444-555555555555",
    "-O metadata_csum_seed, ssv checksum_seed 7",
    "'', feature metadata_csum_seed"
  })
  void afterAChangeOfTheSeedThatNoBackupContradicts(String options, String command) {
    try (Image image = files(options + " -O sparse_super2 -E num_backup_sb=0")) {
      byte[] tree = image.contentOf("tree");
      byte[] inode = image.read(image.inodeOffset("tree"), 256);
      pfsck("repair -fp --no-undo", image.debugfs(command).path()).ends(4, "checksum-seed-wrong");
      keepsEveryFile(image, tree);
      assertThat(image.read(image.inodeOffset("tree"), 256)).isEqualTo(inode);
    }
  }

  @Test
  void aPlanThatDropsMostFilesNeedsItsFlag() {
    try (Image image = files("-O sparse_super2 -E num_backup_sb=0").debugfs("ssv first_ino 100")) {
      byte[] before = image.read(0, (int) image.size());
      pfsck("repair -fy --no-undo --partial", image.path())
          .ends(4, "would drop 43 of", "/tree", "--allow-loss", "nothing was written");
      assertThat(image.read(0, before.length)).isEqualTo(before);
      pfsck("repair -fy --no-undo --allow-loss", image.path()).ends(1, "proved clean");
    }
  }
}
