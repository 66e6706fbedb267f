package pfsck.cli;

import static java.nio.file.StandardOpenOption.WRITE;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import pfsck.testing.Image;
import pfsck.testing.Tool;

/** The flags, exit statuses and refusals of repair and undo, in this process. */
class RepairCommandTest {
  @TempDir Path folder;
  private Path disk;
  private Path undo;
  private byte[] before;
  private String output = "";

  @BeforeEach
  void name() {
    disk = folder.resolve("disk.img");
    undo = folder.resolve("undo");
  }

  private static Image files() {
    return Image.cached(
        "repair command", () -> Image.ext4().withDirectory("d").withFile("d/a").withFile("b"));
  }

  private void given(Image image) throws IOException {
    try (image) {
      image.saveAs(disk);
    }
    before = Files.readAllBytes(disk);
  }

  /** Runs a line of words, in which DISK, UNDO and HERE stand for paths. */
  private int pfsck(String line) {
    String[] words =
        Stream.of(line.split(" "))
            .map(
                word ->
                    word.replace("DISK", disk.toString())
                        .replace("UNDO", undo.toString())
                        .replace("HERE", folder.toString()))
            .toArray(String[]::new);
    StringWriter text = new StringWriter();
    int status = Main.run(new PrintWriter(text), new PrintWriter(text), words);
    output = text.toString();
    return status;
  }

  private void ends(String line, int status, String... words) {
    assertThat(pfsck(line)).withFailMessage(() -> line + " gave:\n" + output).isEqualTo(status);
    Stream.of(words).forEach(word -> assertThat(output).contains(word));
  }

  private void isUnchanged() {
    assertThat(disk).hasBinaryContent(before);
  }

  private void isClean() {
    Tool.run("e2fsck", "-fn", disk.toString()).orThrow();
    ends("check DISK", 0);
  }

  @Test
  void previewsThenRepairsThenUndoes() throws IOException {
    given(files().debugfs("zap_block -f d 0", "clri d"));
    ends(
        "repair -fn DISK", 4, "entry-names-free-inode", "fix: ", "would be clean", "/lost+found/#");
    isUnchanged();
    assertThat(folder.toFile().list()).containsExactly("disk.img");

    ends(
        "repair -fy DISK",
        1,
        "lost    /d: ",
        "moved   inode 13: now /lost+found/#13",
        "proved clean");
    String advised =
        output.lines().filter(line -> line.startsWith("To undo: pfsck ")).findAny().orElseThrow();
    Path file = Path.of(advised.split(" ")[4]);
    assertThat(file).hasParent(folder);
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file)))
        .isEqualTo("rw-------");
    isClean();
    byte[] repaired = Files.readAllBytes(disk);
    ends("repair -fy DISK", 0, ": clean");
    ends("undo -n " + file + " DISK", 0, "would be restored");
    assertThat(disk).hasBinaryContent(repaired);

    ends(advised.substring("To undo: pfsck ".length()), 0, "restored");
    isUnchanged();
    ends("undo " + file + " DISK", 0, "nothing to undo");
  }

  @Test
  void preenMakesSafeFixesAndNoOthers() throws IOException {
    given(files().debugfs("sif b links_count 5", "freeb 1"));
    ends("repair -fp -z UNDO DISK", 1);
    isClean();

    given(files().debugfs("sif b blocks 80", "unlink d/a"));
    ends("repair -fp -z UNDO DISK", 4, "not fixed", "nothing was written", "without -p");
    isUnchanged();
    ends("repair -fp --partial -z UNDO DISK", 4, "damage remains", "earlier undo file is now");
    ends("check DISK", 4, "inode-unattached");
    assertThat(output).doesNotContain("block-count-wrong");
    ends("repair -y --no-undo DISK", 1);
    isClean();
  }

  @ParameterizedTest
  @CsvSource({
    "ssv state 1, 0",
    "ssv state 0, 1",
    "ssv state 3, 1",
    "ssv max_mnt_count 3, 1",
    "ssv checkinterval 60, 1"
  })
  void withoutForceItChecksOnlyWhenACheckIsDue(String setting, int status) throws IOException {
    given(files().debugfs("sif b links_count 5", "ssv mnt_count 3", setting));
    ends("repair -p -z UNDO DISK", status);
    ends("repair -p -z UNDO DISK", 0, "marked clean", "-f");
  }

  @Test
  void usesTheBackupThatIsNamed() throws IOException {
    given(files().write(Image.SUPERBLOCK, new byte[2048]));
    ends("repair -y -b 8194 DISK", 8, "no valid superblock");
    ends("repair -y -B 4096 DISK", 8, "1024 bytes");
    isUnchanged();
    ends("repair -y -b 8193 -B 1024 -z UNDO DISK", 1, "superblock-magic-wrong");
    isClean();
  }

  @Test
  void replaysAnExternalJournalAndUndoesBoth() throws IOException {
    Path journal = folder.resolve("journal");
    String uuid = "0b5f0a3e-1d2c-4e6f-8a9b-c0d1e2f3a4b5";
    Tool.run(
            "mke2fs",
            "-q",
            "-O",
            "journal_dev",
            "-b",
            "1024",
            "-U",
            uuid,
            journal.toString(),
            "2048")
        .orThrow();
    Image image = Image.ext4("-O ^has_journal").withFile("a");
    long block = image.blockOf("a", 0);
    Path data = Files.write(folder.resolve("data"), Image.content("new", 1024));
    image.debugfs("feature has_journal", "ssv journal_dev 0x9999", "ssv journal_uuid " + uuid);
    given(image.debugfs("jo -f " + journal, "jw -b " + block + " " + data, "jc"));
    byte[] log = Files.readAllBytes(journal);

    ends("repair -p DISK", 8, "-j");
    ends("repair -p -j HERE/journal -z UNDO DISK", 0, "journal-pending", "undo.journal");
    try (Image result = Image.copyOf(disk)) {
      assertThat(result.read(block * 1024, 1024)).isEqualTo(Image.content("new", 1024));
    }
    Tool.run("e2fsck", "-fn", "-j", journal.toString(), disk.toString()).orThrow();
    ends("check -j HERE/journal DISK", 0);
    assertThat(output).doesNotContain("journal-pending");
    ends("undo UNDO.journal HERE/journal", 0);
    ends("undo UNDO DISK", 0);
    isUnchanged();
    assertThat(journal).hasBinaryContent(log);
  }

  @ParameterizedTest
  @CsvSource({
    "repair -f DISK, 8, no terminal",
    "repair -n -y DISK, 16, only one of",
    "repair -y -z UNDO --no-undo DISK, 16, only one of",
    "repair -y -B 1000 DISK, 16, power of two",
    "repair -fy -z DISK DISK, 8, under repair",
    "repair -fy -z HERE/notes DISK, 8, is not an undo file",
    "repair -fy -z /dev/null DISK, 8, is not an undo file",
    "repair -fy -z HERE/none/undo DISK, 8, does not exist",
    "repair -fy HERE/notes, 8, not an ext2",
    "repair -fy HERE, 8, is a directory",
    "undo HERE/notes DISK, 8, is not an undo file",
  })
  void refusesInOneLineAndChangesNothing(String line, int status, String words) throws IOException {
    given(files().debugfs("clri d"));
    Path notes = Files.write(folder.resolve("notes"), List.of("keep this"));
    ends(line, status, words);
    assertThat(output).startsWith("pfsck: ").hasLineCount(1);
    assertThat(notes).hasContent("keep this");
    isUnchanged();
  }

  @Test
  void refusesAnImageThatIsLocked() throws IOException {
    given(files().debugfs("clri d"));
    try (FileChannel holder = FileChannel.open(disk, WRITE)) {
      holder.lock();
      ends("repair -fy DISK", 8, "is busy");
    }
    isUnchanged();
  }
}
