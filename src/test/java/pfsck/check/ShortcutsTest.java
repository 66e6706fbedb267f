package pfsck.check;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.function.IntPredicate;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import pfsck.base.cancel.Cancellation;
import pfsck.base.io.Device;
import pfsck.base.io.Overlay;
import pfsck.base.scheduler.Schedule;
import pfsck.check.report.Report;
import pfsck.check.report.Verdict;
import pfsck.check.state.CheckOptions;
import pfsck.differential.Case;
import pfsck.differential.Damage;
import pfsck.ext4.problem.DirectoryProblem;
import pfsck.testing.Image;
import pfsck.testing.Script;

/** The short ways through passes 1 and 2 may save time, and nothing else. */
class ShortcutsTest {
  private static final int CASES = Integer.getInteger("pfsck.cases", 500);
  private static final String SKIMMED =
      "(inode|free_inode|extent|symlink|entry|index_entry|attribute)\\w*\\..*";
  private static final int INODE_SIZE = 256;

  @Test
  void findingsAreThoseOfTheFullRules() throws IOException {
    int compared = 0;
    for (long seed = 0; compared < CASES; seed++) {
      Case tried = Case.of(seed);
      if (!tried.fault().target().matches(SKIMMED)) {
        continue;
      }
      Damage damage = tried.base().borrow().apply(tried.fault());
      try (Device device = damage.image().open()) {
        checkBothWays(device, tried.toString());
        compared++;
      } finally {
        damage.undo();
      }
    }
  }

  /** Without checksums, so that each flip reaches the rules. */
  @ParameterizedTest
  @ValueSource(strings = {"d", "d/file", "d/pieces", "d/link", "d/gone"})
  void everyFlippedBitOfAnInodeIsJudgedAlike(String file) throws IOException {
    Image image = sample("-O ^metadata_csum,quota");
    long inode = image.inodeOffset(file);
    image.debugfs("rm d/gone").indexed();

    assertThat(flips(image, inode, INODE_SIZE, bit -> true)).isPositive();
  }

  @Test
  void everyFlippedBitOfAnEntryIsJudgedAlike() throws IOException {
    Image image = sample("-O ^metadata_csum").debugfs("rm d/gone");

    assertThat(flips(image, image.blockOf("d", 0) * image.blockSize(), 128, bit -> true))
        .isPositive();
  }

  @Test
  void namesThatDifferInOneBitBecomeDuplicates() throws IOException {
    Image image = Image.ext4("-O ^metadata_csum,^has_journal").withDirectory("d");
    for (String stem : List.of("", "abc", "abcd", "abcdefghijk")) {
      image.withFile("d/" + stem + "0", 0).withFile("d/" + stem + "1", 0);
    }

    assertThat(flips(image, image.blockOf("d", 0) * image.blockSize(), 160, bit -> bit % 8 == 0))
        .isPositive();
  }

  @ParameterizedTest
  @ValueSource(ints = {128, 256, 1024})
  void anInodesChecksumCoversEveryByte(int size) throws IOException {
    Image image = Image.ext4("-O ^has_journal -I " + size).withFile("a");

    assertThat(flips(image, image.inodeOffset("a"), size, bit -> bit % 8 == bit / 8 % 8))
        .isEqualTo(size);
  }

  /** The zeros after the entries are only compared, from a place that depends on the entries. */
  @ParameterizedTest
  @CsvSource({"1024, 0", "1024, 8", "1024, 40", "4096, 1", "4096, 40", "4096, 150"})
  void aLeafsChecksumCoversEveryByte(int blockSize, int entries) throws IOException {
    Script script = new Script().directory("d");
    for (int i = 0; i < entries; i++) {
      script.file("d/name-" + i, new byte[0]);
    }
    Image image = Image.ext4("-O ^has_journal -b " + blockSize).debugfs(script);
    long leaf = image.blockOf("d", 0) * blockSize;

    try (Device device = image.open()) {
      assertThat(checkBothWays(device, "intact").verdict()).isEqualTo(Verdict.CLEAN);
      for (int at = 0; at < blockSize; at += at < 1100 || at > blockSize - 32 ? 1 : 13) {
        assertThat(check(flipped(device, leaf + at, at % 8), true).counts().keySet())
            .as("byte %d", at)
            .containsAnyOf(
                DirectoryProblem.DIRECTORY_CHECKSUM_WRONG,
                DirectoryProblem.DIRECTORY_CHECKSUM_MISSING);
      }
    }
  }

  private static Image sample(String options) {
    return Image.ext4("-O ^has_journal " + options)
        .withDirectory("d")
        .withFile("d/file")
        .withAttribute("d/file", "user.a", "one")
        .withAttribute("d/file", "user.longer", "and two")
        .withFile("d/gone")
        .withFragmentedFile("d/pieces", 3)
        .withSymlink("d/link", "a/short/target")
        .withDirectory("d/e");
  }

  /** Flips the chosen bits of a range in turn, and returns how many of the flips were damage. */
  private static int flips(Image image, long offset, int length, IntPredicate chosen)
      throws IOException {
    int damaged = 0;
    try (Device device = image.open()) {
      assertThat(checkBothWays(device, "intact").verdict()).isEqualTo(Verdict.CLEAN);
      for (int bit = 0; bit < 8 * length; bit++) {
        if (chosen.test(bit)) {
          Device flipped = flipped(device, offset + bit / 8, bit % 8);
          Report report = checkBothWays(flipped, "bit " + bit % 8 + " of byte " + bit / 8);
          damaged += report.verdict() == Verdict.CLEAN ? 0 : 1;
        }
      }
    }
    return damaged;
  }

  private static Device flipped(Device device, long offset, int bit) throws IOException {
    ByteBuffer stored = device.read(offset, 1);
    Overlay overlay = new Overlay(device);
    overlay.write(offset, stored.put(0, (byte) (stored.get(0) ^ 1 << bit)));
    return overlay;
  }

  private static Report checkBothWays(Device device, String what) {
    Report full = check(device, false);
    Report quick = check(device, true);
    assertThat(quick.findings()).as(what).isEqualTo(full.findings());
    assertThat(quick.reason()).as(what).isEqualTo(full.reason());
    assertThat(quick.stats().blocksUsed()).as(what).isEqualTo(full.stats().blocksUsed());
    return quick;
  }

  private static Report check(Device device, boolean shortcuts) {
    return new Checker(CheckOptions.of(Schedule.of(1)), new Cancellation(), shortcuts)
        .check(device);
  }
}
