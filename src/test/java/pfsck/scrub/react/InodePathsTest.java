package pfsck.scrub.react;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import pfsck.base.cancel.Cancellation;
import pfsck.base.io.Device;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.problem.Findings;
import pfsck.ext4.problem.Name;
import pfsck.ext4.recovery.FileSystemOpener;
import pfsck.testing.Image;

class InodePathsTest {
  private static Name pathOf(Image image, long inode) throws IOException {
    try (Device device = image.open()) {
      FileSystem fs = FileSystemOpener.open(device, 0, 0, new Findings(0)).orElseThrow().fs();
      return new InodePaths(fs, new Cancellation()).of(inode);
    }
  }

  /** With 16 inodes in a group, the file is several groups away from its directory. */
  @ParameterizedTest
  @ValueSource(strings = {"-t ext4", "-t ext4 -O inline_data", "-t ext2 -O ^filetype"})
  void findsFilesAndDirectoriesThatAreThemselvesDamaged(String options) throws IOException {
    try (Image image = Image.mke2fs("8M", options + " -b 1024 -g 1024 -N 128")) {
      image.withDirectory("a").withDirectory("a/b");
      image.debugfs(
          IntStream.range(0, 40).mapToObj(i -> "symlink link" + i + " x").toArray(String[]::new));
      image.withFile("a/b/file");
      long file = image.inodeOf("a/b/file");
      long directory = image.inodeOf("a/b");
      assertThat(pathOf(image, 2)).hasToString("/");
      assertThat(pathOf(image, directory)).hasToString("/a/b");
      image.debugfs("clri a/b/file");
      assertThat(pathOf(image, file)).hasToString("/a/b/file");
      image.debugfs("clri a/b");
      assertThat(pathOf(image, directory)).hasToString("/a/b");
      assertThat(pathOf(image, file)).isNull();
    }
  }

  @Test
  void anInodeWithoutAWayToTheRootHasNoPath() throws IOException {
    try (Image image = Image.ext4().withDirectory("a").withDirectory("a/b")) {
      long inner = image.inodeOf("a/b");
      image.debugfs("ln a a/b/loop", "unlink a");
      for (long inode : new long[] {inner, 8, 0xFFFF_FFFFL}) {
        assertThat(pathOf(image, inode)).isNull();
      }
    }
  }
}
