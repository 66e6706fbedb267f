package pfsck.repair.write;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import pfsck.base.io.Device;
import pfsck.base.io.Overlay;
import pfsck.differential.Bases;
import pfsck.differential.Damage;
import pfsck.differential.Structure;
import pfsck.ext4.format.MmpBlock;
import pfsck.ext4.format.Superblock;
import pfsck.repair.plan.Repairs;
import pfsck.testing.E2fsck;
import pfsck.testing.Image;
import pfsck.testing.Tool;

/** The undo file against the real e2undo and e2fsck, what it refuses, and MMP. */
class UndoTest {
  static void repair(Image image, Image undoFile) throws IOException {
    try (Device device = image.open();
        Overlay overlay = new Overlay(device, image.path().getParent(), 1 << 16)) {
      Commit commit = Repairs.plan(overlay, (finding, fix) -> true).commit(null);
      commit.saveUndo(Repairs.unsynced(undoFile));
      assertThat(undoFile.size()).isEqualTo(commit.undoSize());
      commit.begin(Repairs.unsynced(image));
      commit.finish(Repairs.unsynced(image));
    }
  }

  static void undo(Image undoFile, Image image) throws IOException {
    try (Device file = undoFile.open();
        Device device = image.open()) {
      Commit commit = Undo.plan(new UndoFile(file), device, Repairs.host(device));
      if (!commit.isEmpty()) {
        commit.claim(Repairs.unsynced(image));
        commit.begin(Repairs.unsynced(image));
        commit.finish(Repairs.unsynced(image));
      }
    }
  }

  private static Image damaged(String options) {
    return Image.mke2fs("40M", options).withDirectory("d").withFile("d/a").debugfs("clri d");
  }

  private static void assertSame(Image one, Image other) throws IOException {
    assertThat(Files.mismatch(one.path(), other.path())).isNegative();
  }

  private static void bothRestore(Image file, Image image, Image original) throws IOException {
    try (Image byE2undo = image.copy()) {
      Tool.run("e2undo", file.path().toString(), byE2undo.path().toString()).orThrow();
      assertSame(byE2undo, original);
    }
    undo(file, image);
    assertSame(image, original);
  }

  @ParameterizedTest
  @ValueSource(strings = {"-t ext2 -b 1024", "-t ext4 -b 4096", "-t ext4 -b 65536 -O ^has_journal"})
  void e2undoRestoresARepair(String options) throws IOException {
    try (Image image = damaged(options);
        Image original = image.copy();
        Image file = Image.of(new byte[0])) {
      repair(image, file);
      assertThat(E2fsck.check(image)).matches(E2fsck::isClean);
      bothRestore(file, image, original);
    }
  }

  @Test
  void aLargeRepairSpillsToDisk() throws IOException {
    try (Image image = Image.ext4().withFile("a", 3 << 20).withFile("b", 10)) {
      image.debugfs("copy_inode a b");
      try (Image original = image.copy();
          Image file = Image.of(new byte[0])) {
        repair(image, file);
        assertThat(image.contentOf("b")).isEqualTo(Image.content("a", 3 << 20));
        bothRestore(file, image, original);
      }
    }
  }

  @Test
  void manyScatteredBlocksNeedSeveralBlocksOfKeys() throws IOException {
    try (Image image = Image.ext4();
        Image original = image.copy();
        Image file = Image.of(new byte[0])) {
      try (Device device = image.open();
          Overlay overlay = new Overlay(device)) {
        for (int i = 0; i < 126; i++) {
          overlay.write((12_000 + 2L * i) * 1024, ByteBuffer.wrap(Image.content("x", 1024)));
        }
        Commit commit = new Commit(overlay, 1024, block -> Commit.Stage.CHANGED, null);
        commit.saveUndo(Repairs.unsynced(file));
        commit.begin(Repairs.unsynced(image));
        commit.finish(Repairs.unsynced(image));
      }
      bothRestore(file, image, original);
    }
  }

  @Test
  void appliesTheUndoFileOfE2fsck() throws IOException {
    try (Image image = damaged("-t ext4 -b 4096");
        Image original = image.copy();
        Image file = Image.of(new byte[0])) {
      assertThat(E2fsck.run(image, "-fy", "-z", file.path().toString()).status()).isOne();
      undo(file, image);
      assertSame(image, original);
    }
  }

  @Test
  void theFixtureOfTheFormatStillApplies() throws IOException {
    try (Image image = fixture("repaired.img.gz");
        Image file = fixture("repair.e2undo.gz");
        Image original = fixture("damaged.img.gz")) {
      assertThat(Files.mismatch(image.path(), original.path())).isNotNegative();
      undo(file, image);
      assertSame(image, original);
    }
  }

  private static Image fixture(String name) throws IOException {
    try (InputStream in = new GZIPInputStream(UndoTest.class.getResourceAsStream(name))) {
      return Image.of(in.readAllBytes());
    }
  }

  @ParameterizedTest
  @CsvSource({
    "0, is not an undo file",
    "9, header fails",
    "1100, superblock fails",
    "2070, block of keys fails",
    "3100, fails its checksum",
    "-1, cut short"
  })
  void refusesADamagedFile(long offset, String words) throws IOException {
    try (Image image = fixture("repaired.img.gz");
        Image file = fixture("repair.e2undo.gz")) {
      Image broken = offset < 0 ? file.resize(file.size() - 1) : file.flip(offset);
      assertThatThrownBy(() -> undo(broken, image)).hasMessageContaining(words);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "ssv mnt_count 1, has been mounted",
    "ssv volume_name x, has been changed",
    "ssv uuid random, another file system"
  })
  void refusesAFileSystemThatHasMovedOn(String command, String words) throws IOException {
    try (Image image = fixture("repaired.img.gz").debugfs(command);
        Image file = fixture("repair.e2undo.gz")) {
      assertThatThrownBy(() -> undo(file, image)).hasMessageContaining(words);
    }
  }

  @Test
  void mmpRefusesAHostThatIsAliveAndOutwaitsOneThatIsNot() throws IOException {
    try (Image image = Bases.named("mmp").image();
        Device device = image.open();
        Overlay overlay = new Overlay(device)) {
      Damage.Spot block = Damage.to(image).at(Structure.MMP).write("nodename", (byte) 'b');
      block.set("seq", 7);
      Mmp.Host beside = new Mmp.Host("a", device, pause -> block.add("seq", 1));
      assertThatThrownBy(() -> Mmp.watch(beside, Commit.superblockOf(device)))
          .hasMessageContaining("host b is using");

      List<Duration> pauses = new ArrayList<>();
      Mmp mmp = Mmp.watch(new Mmp.Host("a", device, pauses::add), Commit.superblockOf(device));
      assertThat(pauses).containsExactly(Duration.ofSeconds(11));
      Commit commit = Repairs.plan(overlay, (finding, fix) -> true).commit(mmp);
      commit.claim(Repairs.unsynced(image));
      assertThat((int) block.get("seq")).isEqualTo(MmpBlock.CHECKING);
      assertThatThrownBy(() -> Mmp.watch(Repairs.host(device), Commit.superblockOf(device)))
          .hasMessageContaining("host a is checking");
      commit.begin(Repairs.unsynced(image));
      commit.finish(Repairs.unsynced(image));
      assertThat((int) block.get("seq")).isEqualTo(MmpBlock.CLEAN);
      assertThat(Commit.superblockOf(device).get(Superblock.Field.STATE))
          .isEqualTo(Superblock.STATE_CLEAN);
    }
  }

  @Test
  void mmpRefusesToWriteAfterAnotherHostHasComeAndGone() throws IOException {
    try (Image image = Bases.named("mmp").image();
        Device device = image.open()) {
      Mmp mmp = Mmp.watch(Repairs.host(device), Commit.superblockOf(device));
      Damage.to(image).at(Structure.MMP).add("time", 60);
      assertThatThrownBy(() -> mmp.claim(Repairs.unsynced(image))).hasMessageContaining("MMP");
    }
  }
}
