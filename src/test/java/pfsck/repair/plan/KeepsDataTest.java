package pfsck.repair.plan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static pfsck.differential.Structure.DESCRIPTOR;
import static pfsck.differential.Structure.ENTRY;
import static pfsck.differential.Structure.EXTENT;
import static pfsck.differential.Structure.EXTENT_HEADER;
import static pfsck.differential.Structure.SUPERBLOCK;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import pfsck.base.io.Device;
import pfsck.base.io.Overlay;
import pfsck.differential.Bases;
import pfsck.differential.Damage;
import pfsck.differential.Structure;
import pfsck.ext4.problem.InodeProblem;
import pfsck.repair.fate.FileChanges.Change;
import pfsck.repair.fate.FileChanges.Kind;
import pfsck.testing.Cli;
import pfsck.testing.E2fsck;
import pfsck.testing.Image;

/** Where damage leaves a choice, the file is kept, and the summary says what became of it. */
class KeepsDataTest {
  private static final byte[] CONTENT = Image.content("d/a", 3000);

  private static Image files(String... options) {
    return Image.cached(
        "keeps data " + String.join(" ", options),
        () -> Image.ext4(options).withDirectory("d").withFile("d/a").withFile("d/b").withFile("c"));
  }

  private static Plan repaired(Image image) {
    Repairs.Result result = Repairs.repair(image);
    assertThat(result.plan().isClean()).withFailMessage("%s", result).isTrue();
    assertThat(E2fsck.check(image)).matches(E2fsck::isClean);
    return result.plan();
  }

  private static void keepsTheFile(Image image) {
    assertThat(repaired(image).files())
        .noneMatch(change -> change.kind() == Kind.LOST || change.kind() == Kind.MOVED);
    assertThat(image.contentOf("d/a")).isEqualTo(CONTENT);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "sif d/a links_count 0",
        "sif d/a mode 0644",
        "sif d/a mode 040644",
        "sif d/a mode 0120644",
        "sif d/a mode 020644",
        "sif d/a flags 0",
        "sif d/a flags 0x10080000",
        "sif d/a size 0x8000000000000bb8",
        "sif d mode 0100755",
        "sif d links_count 0",
        "sif <2> mode 0100755",
        "set_bg 0 itable_unused 118\nset_bg 0 checksum calc",
        "feature -extent"
      })
  void afterOneWrongField(String command) {
    try (Image image = files().debugfs(command.split("\n"))) {
      keepsTheFile(image);
    }
  }

  @ParameterizedTest
  @CsvSource({"magic, 0", "entries, 9", "max, 99", "depth, 1"})
  void underABrokenExtentHeader(String field, long value) {
    try (Image image = files()) {
      keepsTheFile(Damage.to(image).at(EXTENT_HEADER, "d/a").set(field, value).image());
    }
  }

  @ParameterizedTest
  @CsvSource({"len, 0", "len, 30000", "start_hi, 7"})
  void inABrokenExtent(String field, long value) {
    try (Image image = files()) {
      keepsTheFile(Damage.to(image).at(EXTENT, "d/a").set(field, value).image());
    }
  }

  @ParameterizedTest
  @CsvSource({
    "secret1/llllllllllllllllllll, filenames_mode, 168",
    "secret2/ffffffffffffffff, contents_mode, 3",
    "secret2/dddddddddddddddddddddddddddddddd, flags, 128",
    "secret1, contents_mode, 9",
    "secret2, filenames_mode, 0"
  })
  void whoseCiphersItsRelativesStillKnow(String path, String field, long value) {
    try (Image image = Bases.named("encrypt").image()) {
      long right = Damage.to(image).at(Structure.ENCRYPTION_POLICY, path).get(field);
      Damage.to(image).at(Structure.ENCRYPTION_POLICY, path).set(field, value);
      assertThat(repaired(image).files()).extracting(Change::kind).containsOnly(Kind.CHANGED);
      assertThat(Damage.to(image).at(Structure.ENCRYPTION_POLICY, path).get(field))
          .isEqualTo(right);
    }
  }

  /** Text has no field that is absurd by its number of bits alone. */
  @Test
  void butNotAnInodeThatWasOverwrittenWithText() {
    try (Image image = Image.ext3().withFile("a")) {
      byte[] text = "1048f18e3.f213-3f74423aa2.f1792-9184".getBytes(StandardCharsets.US_ASCII);
      image.write(image.inodeOffset("a"), Arrays.copyOf(Arrays.copyOf(text, 32), 128));
      assertThat(repaired(image).files()).anyMatch(change -> change.kind() == Kind.LOST);
      assertThat(image.query("ls -p /")).doesNotContain("/a/");
    }
  }

  @Test
  void butNotAFileWhoseWholeTreeWasOverwrittenWithAnothers() {
    try (Image image = Image.ext4().withFragmentedFile("a", 9).withFragmentedFile("b", 9)) {
      byte[] content = image.contentOf("a");
      long from =
          Damage.to(image).at(Structure.EXTENT_TAIL, "a").site().offset() / image.blockSize();
      long to = Damage.to(image).at(Structure.EXTENT_TAIL, "b").site().offset() / image.blockSize();
      image.write(to * image.blockSize(), image.read(from * image.blockSize(), image.blockSize()));
      assertThat(repaired(image).files())
          .filteredOn(change -> change.kind() == Kind.LOST)
          .isNotEmpty()
          .allMatch(change -> change.file().startsWith("/b"));
      assertThat(image.query("ls -p /")).contains("/a/").doesNotContain("/b/");
      assertThat(image.contentOf("a")).isEqualTo(content);
    }
  }

  @Test
  void namesAfterABrokenEntry() {
    try (Image image = files()) {
      keepsTheFile(Damage.to(image).named(ENTRY, "d", "a").set("rec_len", 3).image());
      assertThat(image.contentOf("d/b")).isEqualTo(Image.content("d/b", 3000));
    }
  }

  /** The first length takes in the padding, the others the next entry or more. */
  @ParameterizedTest
  @ValueSource(ints = {3, 5, 9, 17, 129})
  void namesWhoseLengthIsTooGreat(int length) {
    try (Image image = files()) {
      keepsTheFile(Damage.to(image).named(ENTRY, "d", "a").set("name_len", length).image());
      assertThat(image.contentOf("d/b")).isEqualTo(Image.content("d/b", 3000));
    }
  }

  /** Linux before 6.2 reads such a value only if its hash has the signedness of the machine. */
  @Test
  void aValueInodeUnderAHashThatSuitsTheMachine() {
    long[] hashes = new long[2];
    for (int flags = 1; flags <= 2; flags++) {
      try (Image image = Bases.named("value-inodes").image().debugfs("ssv flags " + flags)) {
        Damage.Spot attribute =
            Damage.to(image).named(Structure.ATTRIBUTE, "d/sub/exact", "own-inode");
        attribute.write("name", (byte) 0xFF);
        repaired(image);
        hashes[flags - 1] = attribute.get("hash");
      }
    }
    assertThat(hashes)
        .containsExactly(
            0x944f9a1eL ^ Integer.toUnsignedLong(Integer.rotateLeft(~0xFF, 8 * 5 + 16)),
            0x944f9a1eL);
  }

  @Test
  void underAWrongSettingThatBreaksNoRuleByItself() {
    try (Image image = files()) {
      keepsTheFile(Damage.to(image).at(SUPERBLOCK).set("inode_size", 128).image());
    }
  }

  @Test
  void whoseNumberTheSuperblockHasWithNoBackupToSayOtherwise() {
    try (Image image = files("-b 4096")) {
      keepsTheFile(image.debugfs("ssv grp_quota_inum " + image.inodeOf("d/a")));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"inode_table_lo", "block_bitmap_lo"})
  void inATableThatNoBackupLeadsTo(String field) {
    try (Image image = files("-b 4096")) {
      Damage.Spot descriptor = Damage.to(image).at(DESCRIPTOR, 0);
      boolean table = field.startsWith("inode_table");
      keepsTheFile(descriptor.set(field, table ? 0 : descriptor.get("inode_table_lo")).image());
    }
  }

  @Test
  void eachOwnerOfASharedBlockGetsItsBytes() {
    try (Image image = files()) {
      Damage.to(image).at(EXTENT, "c").set("start_lo", image.blockOf("d/a", 0));
      long block = image.blockOf("d/a", 0);
      assertThat(repaired(image).files())
          .extracting(Change::file)
          .hasSize(2)
          .anyMatch(file -> file.startsWith("/c "));
      assertThat(image.contentOf("c")).isEqualTo(CONTENT).isEqualTo(image.contentOf("d/a"));
      assertThat(image.blockOf("d/a", 0)).isEqualTo(block).isNotEqualTo(image.blockOf("c", 0));
    }
  }

  @Test
  void theFilesOfALostDirectoryGoToLostAndFoundEvenWithoutOne() {
    try (Image image = files()) {
      long number = image.inodeOf("d/a");
      image.write(image.blockOf("d", 0) * 1024, new byte[1024]);
      image.debugfs("clri d", "rmdir lost+found");
      assertThat(repaired(image).files())
          .extracting(Change::kind, Change::file, Change::detail)
          .contains(
              tuple(Kind.LOST, "/d", "the name led to no file"),
              tuple(Kind.MOVED, "inode " + number, "now /lost+found/#" + number));
      assertThat(image.contentOf("lost+found/#" + number)).isEqualTo(CONTENT);
    }
  }

  @Test
  void aRefusedFixFreesNothingOfItsFile() throws IOException {
    try (Image image = files().debugfs("sif c blocks 80");
        Device device = Damage.to(image).at(EXTENT_HEADER, "d/a").set("magic", 0).image().open();
        Overlay overlay = new Overlay(device)) {
      long bitmap = image.u32(2048) * 1024;
      ByteBuffer before = device.read(bitmap, 1024);
      Plan plan = Repairs.plan(overlay, (finding, fix) -> fix.isSafe());
      assertThat(plan.isClean()).isFalse();
      assertThat(plan.after().counts()).doesNotContainKey(InodeProblem.BLOCK_COUNT_WRONG);
      assertThat(overlay.read(bitmap, 1024)).isEqualTo(before);
    }
  }

  @ParameterizedTest
  @CsvSource({"-needs_recovery, 1", "needs_recovery, 4"})
  void preeningRenewsABrokenJournalOnlyIfItHasNothingToReplay(String feature, int status) {
    try (Image image = files().debugfs("zap_block -f <8> 0", "feature " + feature)) {
      Cli.pfsck("repair -p --no-undo", image.path()).ends(status);
    }
  }
}
