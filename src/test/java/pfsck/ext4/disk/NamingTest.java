package pfsck.ext4.disk;

import static org.assertj.core.api.Assertions.assertThat;
import static pfsck.testing.Cli.pfsck;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import pfsck.testing.Image;
import pfsck.testing.Tool;

/** Offsets, partitions, fstab and udev's links. What needs a device is tested in the guest. */
class NamingTest {
  private static final int LENGTH = 16 << 20;
  private static final String MBR = "label: dos\n63,1000\n2048,,5\n4096,2048\n8193,32768\n";
  private static final String GPT = "label: gpt\n2048,2048\n8193,32768\n";
  private static final int START = 8193 * 512;

  @TempDir Path folder;

  private Image disk(String table) throws IOException {
    Image disk = Image.of(new byte[0]).resize(24 << 20);
    Path script = Files.writeString(folder.resolve("table"), table);
    Tool.run("sh", "-c", "/sbin/sfdisk $0 <$1", disk.path().toString(), script.toString())
        .orThrow();
    try (Image inner =
        Image.cached(
            "damaged partition", () -> Image.ext4("-L", "data").withFile("a").debugfs("clri a"))) {
      return disk.write(START, inner.read(0, LENGTH));
    }
  }

  @ParameterizedTest
  @CsvSource({"false, 6", "true, 2"})
  void aPartitionIsListedRepairedAndUndoneInItsOwnBytes(boolean gpt, int number)
      throws IOException {
    try (Image disk = disk(gpt ? GPT : MBR)) {
      Path path = disk.path();
      Path undo = folder.resolve("undo");
      String offset = path + "?offset=" + START;
      byte[] before = Files.readAllBytes(path);
      pfsck("check", path).ends(8, "partition " + number + " (16", "label data", "--partition");
      pfsck("check --partition 9", path).ends(8, "has no partition 9", "label data");
      pfsck("check --partition 1", path).ends(8, "not an ext");
      pfsck("check --partition " + number, path).ends(4, offset);

      pfsck("repair -fy --partition " + number + " -z", undo, path).ends(1, "'" + offset + "'");
      Tool.run("e2fsck", "-fn", offset).orThrow();
      byte[] after = Files.readAllBytes(path);
      System.arraycopy(before, START, after, START, LENGTH);
      assertThat(Arrays.mismatch(after, before)).isEqualTo(-1);

      pfsck("undo", undo, offset).ends(0, "restored");
      assertThat(Files.readAllBytes(path)).isEqualTo(before);
    }
  }

  @Test
  void aFileSystemThatOutgrowsItsPartitionIsNotFollowedIntoTheNext() throws IOException {
    try (Image disk = disk("label: dos\n8193,30000\n38193,4000\n")) {
      pfsck("repair -fy --partition 1", disk.path()).ends(8, "truncated");
      pfsck("repair -fy", disk.path() + "?offset=" + START).ends(8, "truncated");
    }
  }

  @Test
  void aGptWithADamagedHeaderIsReadFromItsBackup() throws IOException {
    try (Image disk = disk(GPT).flip(1024 + 128 + 32)) {
      pfsck("check --partition 2", disk.path()).ends(4);
    }
  }

  @Test
  void aChainOfLogicalPartitionsThatLoopsEnds() throws IOException {
    try (Image disk = disk(MBR)) {
      long second = (2048 + disk.u32(2048 * 512 + 462 + 8)) * 512;
      disk.write(second + 462, disk.read(2048 * 512 + 462, 16));
      pfsck("check --partition 7", disk.path()).ends(8, "has no partition 7");
    }
  }

  @Test
  void wrongNamesAreExplained() throws IOException {
    try (Image plain = Image.ext4()) {
      pfsck("check --partition 1", plain.path()).ends(8, "leave out --partition");
      pfsck("check", plain.path() + "?offset=1M").ends(8, "not a number of bytes");
      pfsck("check", plain.path() + "?offset=99999999").ends(8, "nothing starts at byte");
      pfsck("check", plain.path() + "?offset=0x0").ends(0);
      Path odd = folder.resolve("a?offset=512");
      plain.saveAs(odd);
      pfsck("check", odd).ends(0);
    }
  }

  @Test
  void fstabIsReadAsMountReadsIt() {
    List<Fstab> lines =
        Fstab.parse(
            "# /dev/sda1 /old ext4\n/dev/sda2 none swap sw\n"
                + "  LABEL=my\\040disk\t/srv/my\\040data/ ext4 loop,offset=512 0 2\n");
    assertThat(lines)
        .containsExactly(
            new Fstab("LABEL=my disk", Path.of("/srv/my data"), List.of("loop", "offset=512")));
    assertThat(lines.get(0).option("offset=")).contains("512");
  }

  @Test
  void udevsLinksAreDecoded() throws IOException {
    Path device = Files.createFile(folder.resolve("device")).toRealPath();
    Files.createSymbolicLink(folder.resolve("a\\x20b+c\\x2f100%"), device);
    assertThat(Tags.linked(folder, "a b+c/100%")).contains(device);
    assertThat(Tags.linked(folder, "a b")).isEmpty();
  }
}
