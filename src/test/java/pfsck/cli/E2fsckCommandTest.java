package pfsck.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static pfsck.testing.Cli.pfsck;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import pfsck.cli.e2fsck.E2fsckLines;
import pfsck.ext4.format.Superblock;
import pfsck.repair.RepairClock;
import pfsck.testing.Image;
import pfsck.testing.Tool;

/** e2fsck's flags, lines and exit statuses, held against e2fsck and the tools that follow it. */
class E2fsckCommandTest {
  @TempDir Path folder;
  private Path disk;

  @BeforeEach
  void name() {
    disk = folder.resolve("disk.img");
  }

  private byte[] given(String... damage) throws IOException {
    try (Image image =
        Image.cached(
            "e2fsck command",
            () ->
                Image.ext4()
                    .withDirectory("d")
                    .withFile("d/a")
                    .withFile("b")
                    .withSymlink("s", "b")
                    .withFragmentedFile("f", 3)
                    .withFragmentedFile("g", 9))) {
      image.debugfs(damage).saveAs(disk);
    }
    return Files.readAllBytes(disk);
  }

  private Tool.Result tool(String line) {
    return Tool.run(line.replace("DISK", disk.toString()).split(" "));
  }

  private static String lastLine(String text) {
    return text.lines().reduce("", (earlier, later) -> later);
  }

  @ParameterizedTest
  @CsvSource({
    "check -fn, 0, clean",
    "check -f -f -nv -r -d -F -E readahead_kb=0, 0, 1 symbolic link",
    "check -tt, 0, Time: ",
    "check -y, 16, pfsck repair",
    "check -D, 16, pfsck repair",
    "check -E discard, 16, pfsck repair",
    "repair -pvfD, 0, 4 regular files",
    "repair -f -y -y -v -C 0 -C 0, 0, 1 non-contiguous",
    "repair -pat, 0, Time: ",
    "repair -py, 16, only one",
    "'e2fsck -fn -E fixes_only,ea_ver=2 -E no_optimize_extents -k', 0, non-contiguous",
    "e2fsck -fyc, 16, check --media",
    "e2fsck -fy -l list, 16, -l and -L",
    "e2fsck -fy -E bmap2extent, 16, chattr +e",
    "e2fsck -fy -E nonsense, 16, unknown option -E nonsense",
    "e2fsck -fyD -E fixes_only, 16, only one",
    "e2fsck -p -N data, 0, 'data: clean, '"
  })
  void eachFlagWorksOrIsRefusedByName(String line, int status, String words) throws IOException {
    byte[] before = given();
    pfsck(line, disk).ends(status, words);
    if (status != 0 || line.startsWith("check")) {
      assertThat(disk).hasBinaryContent(before);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"-n", "-fn"})
  void theSummaryIsThatOfE2fsck(String flags) throws IOException {
    given("ssv volume_name a:b");
    assertThat(lastLine(pfsck("e2fsck " + flags, disk).ends(0).output()))
        .isEqualTo(lastLine(tool("e2fsck " + flags + " DISK").out()));
  }

  @ParameterizedTest
  @CsvSource({
    "-p, ssv state 0, 1",
    "-p, ssv state 3, 0",
    "-p, feature needs_recovery, 0",
    "-p, clri d, 0",
    "-fp, sif b links_count 5, 1",
    "-fp, clri d, 4",
    "-fn, clri d, 4",
    "-fy, clri d, 1",
    "-p -E journal_only, ssv state 3, 0"
  })
  void theExitStatusIsThatOfE2fsck(String flags, String damage, int status) throws IOException {
    given(damage);
    assertThat(tool("e2fsck " + flags + " DISK").status()).isEqualTo(status);
    given(damage);
    pfsck("e2fsck " + flags, disk).ends(status);
  }

  @Test
  void damageThatCannotBeRepairedExits4AndOtherFailures8() throws IOException {
    Path noUndoFile = Path.of("/proc/undo");
    given("clri d");
    pfsck("repair -fy -z", noUndoFile, disk).ends(8, "undo file");
    pfsck("e2fsck -fy -z", noUndoFile, disk).ends(4, "undo file");

    Files.write(disk, Arrays.copyOf(given(), 9 << 20));
    pfsck("e2fsck -p", disk).ends(4, "truncated");

    given("ssv state 3");
    tool("mkswap DISK").orThrow();
    pfsck("e2fsck -y", disk).ends(8, "swap");
    pfsck("e2fsck -p", folder.resolve("absent")).ends(8);
  }

  @Test
  void aRecordOfTheCheckAloneLeavesNoUndoFile() throws IOException {
    given("ssv mnt_count 3");
    pfsck("e2fsck -fp", disk).ends(0);
    assertThat(tool("dumpe2fs -h DISK").out()).containsPattern("Mount count: +0\n");
    assertThat(folder.toFile().list()).containsExactly("disk.img");
  }

  /** The journal holds a new first block for b. The link count shows whether a check followed. */
  @ParameterizedTest
  @CsvSource({
    "e2fsck -p, 1, 0, false",
    "repair -p -E journal_only, 1, 0, false",
    "repair -p -E journal_only, 3, 0, false",
    "e2fsck -p, 3, 1, true",
    "e2fsck -fp -E journal_only, 1, 1, true",
    "repair -p, 1, 1, true"
  })
  void aReplayIsFollowedByACheckOnlyWhereOneIsDue(
      String line, int state, int status, boolean checked) throws IOException {
    Path block = Files.writeString(folder.resolve("block"), "x".repeat(1024));
    given();
    String place = tool("debugfs -R blocks\tb DISK").out().strip().split(" ")[0];
    byte[] before =
        given(
            "sif b links_count 5",
            "ssv state " + state,
            "jo",
            "jw -b " + place + " " + block,
            "jc");
    pfsck("repair -n -E journal_only", disk).ends(0, "nothing was written");
    assertThat(disk).hasBinaryContent(before);

    pfsck(line + " -z", folder.resolve("undo"), disk).ends(status);
    assertThat(tool("debugfs -R cat\tb DISK").out()).startsWith("xxxx");
    assertThat(tool("dumpe2fs -h DISK").out())
        .doesNotContain("needs_recovery")
        .containsPattern("Journal start: +0\n")
        .containsPattern(state == 3 && !checked ? "clean with errors" : "state: +clean\n");
    assertThat(tool("e2fsck -fn DISK").status()).isEqualTo(checked ? 0 : 4);
    pfsck("undo", folder.resolve("undo"), disk).ends(0);
    assertThat(disk).hasBinaryContent(before);
  }

  @Test
  void journalOnlyLeavesADamagedJournalToAFullRepair() throws IOException {
    byte[] before = given("zap_block -f <8> 0", "feature needs_recovery");
    pfsck("repair -y -E journal_only", disk).ends(4, "without -E journal_only");
    assertThat(disk).hasBinaryContent(before);
  }

  /** The last mount may lie after the last check, or after now if either clock was wrong. */
  @ParameterizedTest
  @ValueSource(strings = {"20240101", "20370101"})
  void resize2fsAndTune2fsAcceptTheResult(String mounted) throws IOException {
    given("ssv lastcheck 20230101", "ssv mtime " + mounted, "ssv checkinterval 86400");
    assertThat(tool("resize2fs -M DISK").err()).contains("e2fsck -f");
    pfsck("e2fsck -pf", disk).ends(0);
    pfsck("e2fsck -p", disk).ends(0, "clean, ");
    tool("resize2fs -M DISK").orThrow();
    tool("tune2fs -O ^metadata_csum DISK").orThrow();
  }

  @Test
  void theNextBootFindsNoStaleBackup() throws IOException {
    given("feature ea_inode");
    pfsck("e2fsck -fp", disk).ends(0);
    assertThat(tool("e2fsck -p DISK").out()).contains("clean, ").doesNotContain("forced");
  }

  @Test
  void aClockIsFixedByTheEnvironmentOrDistrustedIfUnset() throws IOException {
    Instant unset = Instant.ofEpochSecond(30);
    Superblock superblock = new Superblock(ByteBuffer.allocate(Superblock.SIZE));
    superblock.set(Superblock.Field.MOUNT_TIME, Tool.NOW);
    assertThat(RepairClock.of(Map.of(), unset).timeFor(superblock)).isEqualTo(Tool.NOW);
    assertThat(RepairClock.of(Map.of("E2FSPROGS_FAKE_TIME", "77"), unset))
        .isEqualTo(new RepairClock(77, true));
  }

  @Test
  void progressReachesTheEndOfEachOfFivePasses() {
    assertThat(E2fsckLines.progress("a b", 0, 0)).isEqualTo("1 0 1000 a_b\n");
    assertThat(E2fsckLines.progress("a", 0.35, 0.8)).isEqualTo("1 1000 1000 a\n2 500 1000 a\n");
    assertThat(E2fsckLines.progress("a", 0.8, 1).lines())
        .containsExactly("2 1000 1000 a", "3 1000 1000 a", "4 1000 1000 a", "5 1000 1000 a");
  }
}
