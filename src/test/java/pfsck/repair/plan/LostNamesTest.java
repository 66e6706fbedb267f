package pfsck.repair.plan;

import static org.assertj.core.api.Assertions.assertThat;
import static pfsck.testing.Cli.pfsck;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import pfsck.base.text.Json;
import pfsck.repair.fate.FileChanges.Kind;
import pfsck.testing.E2fsck;
import pfsck.testing.Image;
import pfsck.testing.Script;

/** Directories come back from their blocks, and no name gets another file's contents. */
class LostNamesTest {
  private static final int BLOCK = 1024;
  private static final int FILES = 120;

  private static String name(int index) {
    return "top/big/file-number-" + index;
  }

  private static Image files(String options) {
    return Image.cached(
        "lost names " + options,
        () -> {
          Script script = new Script().directory("top").directory("top/big");
          for (int i = 0; i < FILES; i++) {
            script.file(name(i), Image.content(name(i), 200));
          }
          return Image.ext4(options).debugfs(script.directory("top/sub")).indexed();
        });
  }

  private static Plan repaired(Image image) {
    Repairs.Result result = Repairs.repair(image);
    assertThat(result.plan().isClean()).withFailMessage("%s", result).isTrue();
    assertThat(E2fsck.check(image)).matches(E2fsck::isClean);
    return result.plan();
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "-O ^metadata_csum,^extent,^64bit", "-O bigalloc -C 4096", "-I 128"})
  void rebuildsTheRootAndTheDirectoriesUnderIt(String options) {
    try (Image image = files(options).debugfs("clri top/big", "clri top", "clri <2>")) {
      assertThat(repaired(image).files())
          .noneMatch(change -> change.kind() == Kind.LOST || change.kind() == Kind.MOVED)
          .filteredOn(change -> change.kind() == Kind.DOUBTFUL)
          .flatExtracting(change -> change.paths().stream().map(Object::toString).toList())
          .containsExactlyInAnyOrder("/", "/top", "/top/big");
      assertThat(image.query("ls -p top/big").split("file-number")).hasSize(FILES + 1);
      assertThat(image.contentOf(name(77))).isEqualTo(Image.content(name(77), 200));
      assertThat(image.query("stat top")).contains("Mode:  0700");
    }
  }

  @Test
  void keepsANameBesideTheNumberWhereItsDirectoryIsUnknown() {
    try (Image image = files("")) {
      long number = image.inodeOf(name(5));
      repaired(image.debugfs("zap_block -f top/big 0", "clri top/big"));
      assertThat(image.contentOf("lost+found/#" + number + "-file-number-5"))
          .isEqualTo(Image.content(name(5), 200));
    }
  }

  /** A boot must not stop because the journal has a copy of the file's directory. */
  @ParameterizedTest
  @ValueSource(strings = {"sif one links_count 5", "unlink two"})
  void preeningRecountsAFileThatStillHasAName(String damage) {
    try (Image image = Image.ext4().withFile("one").withHardLink("one", "two")) {
      long block = image.blockOf("/", 0);
      try (Image copy = Image.of(image.read(block * BLOCK, BLOCK))) {
        image
            .debugfs("jo", "jw -b " + block + " " + copy.path(), "jc")
            .debugfs("jr")
            .debugfs(damage);
      }
      String output = pfsck("repair -fp --no-undo", image.path()).ends(1).output();
      assertThat(output.contains("old directory block"))
          .as(output)
          .isEqualTo(damage.startsWith("unlink"));
      assertThat(E2fsck.check(image)).matches(E2fsck::isClean);
    }
  }

  @Test
  void takesNoDirectoryFromADiskImageThatALostFileHeld() {
    try (Image image = files("");
        Image other = Image.ext4().withFile("alien").withFile("stranger")) {
      image.withFile("top/image", other.read(other.blockOf("/", 0) * BLOCK, BLOCK));
      repaired(image.debugfs("clri top/image", "clri <2>"));
      assertThat(image.query("ls -p /")).contains("/top/").doesNotContain("alien");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "-I 128", "-O inline_data", "-O ^metadata_csum"})
  void clearsInodesThatAreMisplacedCopies(String options) {
    try (Image image = files(options)) {
      // The source holds top/big, whose "." gives the copy away where there are no checksums.
      long source = image.inodeOffset("top/big") / BLOCK * BLOCK;
      long target = image.inodeOffset(name(50)) / BLOCK * BLOCK;
      assertThat(repaired(image.write(target, image.read(source, BLOCK))).files())
          .anyMatch(change -> change.file().equals("/" + name(50)) && change.kind() == Kind.LOST)
          .noneMatch(change -> change.kind() == Kind.DOUBTFUL || change.kind() == Kind.MOVED);
      assertThat(image.contentOf(name(0))).isEqualTo(Image.content(name(0), 200));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "-O ^metadata_csum"})
  void aDirectoryKeepsItsDamagedBlockAgainstAFile(String options) {
    try (Image image = files(options)) {
      long block = image.blockOf("top", 0);
      image.debugfs("bmap " + name(1) + " 0 " + block).flip(block * BLOCK + 900);
      assertThat(repaired(image).files())
          .filteredOn(change -> change.kind() != Kind.CHANGED)
          .singleElement()
          .matches(change -> change.kind() == Kind.LOST && change.file().contains(name(1)));
      assertThat(image.contentOf(name(1))).isEqualTo(new byte[200]);
    }
  }

  @Test
  void aSymlinksOldInodeUnderANewNameDoesNotStopTheRepair() {
    try (Image image = files("").withSymlink("link", "x".repeat(100)).withFile("new")) {
      image.debugfs("copy_inode link new", "rm link");
      image.debugfs("bmap " + name(1) + " 0 " + image.blockOf("new", 0));
      assertThat(repaired(image).files())
          .anyMatch(change -> change.kind() == Kind.DOUBTFUL && change.file().startsWith("/new "));
    }
  }

  @Test
  void aStaleSymlinkDoesNotTakeAFilesDataForItsTarget() {
    try (Image image = files("").withSymlink("link", "x".repeat(100))) {
      repaired(image.debugfs("bmap link 0 " + image.blockOf(name(1), 0)));
      assertThat(image.contentOf(name(1))).isEqualTo(Image.content(name(1), 200));
      assertThat(image.contentOf("link")).isEmpty();
    }
  }

  @Test
  void anInlineSymlinkThatSharesAnAttributeBlockSuitsE2fsckToo() {
    try (Image image = Image.ext4("-O inline_data,^metadata_csum").withFile("file")) {
      image.withSymlink("link", "x".repeat(80)).withAttribute("file", "user.a", "v".repeat(700));
      String block = image.query("stat file").replaceAll("(?s).*File ACL: (\\d+).*", "$1");
      repaired(image.debugfs("sif link file_acl " + block, "sif link blocks 2"));
      assertThat(image.query("cat link")).isEqualTo("x".repeat(80));
    }
  }

  @Test
  void jsonGivesEachFilesFateWithAllItsPaths() throws IOException {
    try (Image image = files("").withHardLink(name(1), "twin")) {
      image.debugfs(
          "clri " + name(0), "sif twin size 0", "bmap twin 0 " + image.blockOf(name(2), 0));
      image.debugfs("sif " + name(3) + " links_count 7");
      String output = pfsck("repair -fy --no-undo --json", image.path()).ends(1).output();
      String line = output.lines().filter(each -> each.startsWith("{")).findAny().orElseThrow();
      Json json = Json.parse(line.getBytes(StandardCharsets.UTF_8));
      assertThat(json.text("result")).isEqualTo("repaired");
      List<String> files = json.list("files", Json.class).stream().map(Json::toString).toList();
      assertThat(files)
          .anyMatch(file -> file.contains("lost") && file.contains("\"/" + name(0) + "\""))
          .anyMatch(file -> file.contains("changed") && file.contains("\"/" + name(3) + "\""))
          .anyMatch(
              file ->
                  file.contains("doubtful") && file.contains("/twin") && file.contains(name(1)));
    }
  }
}
