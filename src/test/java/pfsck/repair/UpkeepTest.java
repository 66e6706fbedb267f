package pfsck.repair;

import static org.assertj.core.api.Assertions.assertThat;
import static pfsck.testing.Cli.pfsck;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import pfsck.testing.Image;
import pfsck.testing.Tool;

/** What a repair does on request once the file system is clean: -D and -E discard. */
class UpkeepTest {
  private static final int NAMES = 600;
  private static final String STEM = "N".repeat(200);

  @TempDir Path folder;

  /** "full" has many names and no index. "thinned" has as many blocks, and two names left. */
  private static Image directories(String options) {
    List<String> script = new ArrayList<>(List.of("mkdir full", "mkdir thinned"));
    for (int i = 0; i < NAMES; i++) {
      script.add("symlink full/" + STEM + i + " target");
    }
    for (int i = 0; i < 40; i++) {
      script.add("mkdir thinned/" + STEM + i);
    }
    for (int i = 2; i < 40; i++) {
      script.add("rmdir thinned/" + STEM + i);
    }
    Image image = Image.mke2fs("16M", "-N 1024 -b 1024 " + options);
    image.debugfs(script.toArray(String[]::new));
    // debugfs does not keep the quota files.
    pfsck("repair -fy --no-undo", image.path());
    return image;
  }

  private static List<String> names(Image image, String directory) {
    return image
        .query("ls -p " + directory)
        .lines()
        .filter(line -> line.contains(STEM))
        .sorted()
        .toList();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "-t ext4 -O quota,inline_data",
        "-t ext4 -O bigalloc,quota -C 4096",
        "-t ext3",
        "-t ext2 -O ^dir_index"
      })
  void directoriesArePackedAndIndexed(String options) throws IOException {
    try (Image image = directories(options)) {
      byte[] before = Files.readAllBytes(image.path());
      List<String> names = names(image, "full");
      String lostAndFound = image.query("blocks lost+found");
      Path undo = folder.resolve("undo");
      pfsck("repair -nD", image.path()).ends(0, "would be packed");
      assertThat(Files.readAllBytes(image.path())).isEqualTo(before);

      pfsck("repair -pD -E discard -z", undo, image.path()).ends(0, "packed");
      Tool.run("e2fsck", "-fn", image.path().toString()).orThrow();
      assertThat(names(image, "full")).hasSize(NAMES).isEqualTo(names);
      assertThat(names(image, "thinned")).hasSize(2);
      assertThat(image.query("stat thinned")).containsPattern("Size: 1024\n");
      assertThat(image.query("blocks lost+found")).isEqualTo(lostAndFound);
      if (!options.contains("^dir_index")) {
        assertThat(Tool.run("debugfs", "-R", "htree full", image.path().toString()).out())
            .contains("Indirect levels: 1");
      }

      byte[] packed = Files.readAllBytes(image.path());
      pfsck("repair -pD --no-undo", image.path()).ends(0, "No directory");
      assertThat(Files.readAllBytes(image.path())).isEqualTo(packed);

      // The discard has spared the directories' old blocks.
      pfsck("undo", undo, image.path()).ends(0);
      pfsck("check", image.path()).ends(0);
      assertThat(names(image, "full")).isEqualTo(names);
    }
  }

  @Test
  void aDirectoryIsLeftAloneWhereThereIsNoRoomForItsCopy() {
    try (Image image = directories("-t ext4")) {
      long free = image.u32(Image.SUPERBLOCK + 12);
      image.debugfs("write /dev/null filler", "fallocate filler 0 " + (free - 40));
      pfsck("e2fsck -yD --no-undo", image.path())
          .ends(0, "1 directory was packed", "no free blocks");
      Tool.run("e2fsck", "-fn", image.path().toString()).orThrow();
    }
  }

  @Test
  void discardEmptiesFreeBlocksAndNoOthers() throws IOException {
    try (Image inner = Image.ext4().withFile("kept", 50_000).withFile("gone", 50_000)) {
      long gone = inner.blockOf("gone", 3) * inner.blockSize();
      int size = (int) inner.debugfs("rm gone").size();
      byte[] beside = Image.content("beside", 1 << 20);
      try (Image disk = Image.of(beside).write(beside.length, inner.read(0, size))) {
        disk.write(beside.length + (long) size, beside);
        String target = disk.path() + "?offset=" + beside.length;
        pfsck("repair -n -E discard", target).ends(0);
        pfsck("repair -fy -E discard,nodiscard --no-undo", target).ends(0);
        assertThat(disk.u32(beside.length + gone)).isNotZero();

        pfsck("repair -y -E discard --no-undo", target).ends(0, "undo cannot bring");
        assertThat(disk.read(beside.length + gone, 1024)).containsOnly(0);
        assertThat(disk.read(0, beside.length)).isEqualTo(beside);
        assertThat(disk.read(beside.length + (long) size, beside.length)).isEqualTo(beside);
        inner.write(0, disk.read(beside.length, size));
      }
      Tool.run("e2fsck", "-fn", inner.path().toString()).orThrow();
      assertThat(inner.contentOf("kept")).isEqualTo(Image.content("kept", 50_000));
    }
  }

  @Test
  void nothingIsDiscardedAfterARepairThatLostAFile() {
    try (Image image = Image.ext4().withFile("lost", 50_000)) {
      long data = image.blockOf("lost", 0) * image.blockSize();
      image.debugfs("clri lost");
      pfsck("repair -y -E discard --no-undo", image.path()).ends(1, "Nothing was discarded");
      assertThat(image.u32(data)).isNotZero();
    }
  }
}
