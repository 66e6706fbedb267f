package pfsck.dist;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import pfsck.testing.Image;
import pfsck.testing.Scratch;
import pfsck.testing.Tool;

/** The launcher under e2fsck's names, driven as real callers drive it. */
class E2fsckLinksIT {
  private static final Path FOLDER = Scratch.path(".links");

  @BeforeAll
  static void link() throws IOException {
    Files.createDirectory(FOLDER);
    for (String name : new String[] {"e2fsck", "fsck.ext4"}) {
      Files.createSymbolicLink(
          FOLDER.resolve(name), Path.of("target/dist/bin/pfsck").toAbsolutePath());
    }
  }

  /** Runs a script in which $1 is the image, with the links first on the path. */
  private static Tool.Result shell(Image image, String script) {
    String setup = "PATH=$0:/usr/sbin:/sbin:$PATH E2FSPROGS_UNDO_DIR=$0; unset E2FSCK_TIME; ";
    return Tool.run("bash", "-ac", setup + script, FOLDER.toString(), image.path().toString());
  }

  private static Image damaged() {
    return Image.ext4().withDirectory("d").withFile("d/a").debugfs("sif d/a links_count 5");
  }

  @Test
  void fsckPassesItsFlagsAndReadsProgress() {
    Tool.Result result = shell(damaged(), "fsck -T -t ext4 -a -f -C3 $1 3>&2 <&-");
    assertThat(result.status()).as("%s", result).isEqualTo(1);
    assertThat(result.out()).contains("link-count-wrong", "non-contiguous");
    assertThat(result.err().lines()).allMatch(line -> line.matches("[1-5] \\d+ 1000 \\S+"));
    assertThat(result.err()).contains("3 1000 1000", "5 1000 1000");
  }

  @Test
  void theShrinkRecipeWorks() {
    Image image = damaged().debugfs("ssv mtime 20370101");
    long size = image.size();
    shell(image, "e2fsck -pf $1; (($? == 1)) && resize2fs -M $1 && /sbin/e2fsck -fn $1").orThrow();
    assertThat(image.size()).isLessThan(size);
  }

  @Test
  void gpartedFindsItsBarAndItsSummary() {
    assertThat(shell(Image.ext4(), "e2fsck -f -y -v -C 0 $1").orThrow().out())
        .containsPattern(": \\|=+\\| 100\\.0%")
        .containsPattern("\\(0\\.0% non-contiguous\\), \\d+/\\d+ blocks\n$");
  }

  @Test
  void aFixedTimeGivesTheSameBytes() {
    Image first = damaged().debugfs("unlink d", "rmdir lost+found");
    for (int i = 0; i < 3; i++) {
      first.debugfs("expand_dir /");
    }
    Image second = first.copy();
    String script = "E2FSPROGS_FAKE_TIME=1234567890 e2fsck -yvfD --threads ";
    assertThat(shell(first, script + "1 $1").status()).isEqualTo(1);
    assertThat(shell(second, script + "4 $1").status()).isEqualTo(1);
    assertThat(first.path()).hasSameBinaryContentAs(second.path());
    assertThat(first.u32(Image.SUPERBLOCK + 0x40)).as("s_lastcheck").isEqualTo(1234567890L);
  }

  @Test
  void sigusr1StartsTheProgressLinesAndNoSignalEndsTheCheck() {
    String script =
        """
        e2fsck -fn -C -3 $1 3>&2 &
        until [[ $(readlink /proc/$!/exe) == */java || ! -e /proc/$!/exe ]]; do sleep 0.01; done
        kill -USR2 $!
        while kill -USR1 $!; do sleep 0.01; done 2>/dev/null
        wait $!
        """;
    assertThat(shell(Image.ext4(), script).orThrow().err()).contains("5 1000 1000");
  }
}
