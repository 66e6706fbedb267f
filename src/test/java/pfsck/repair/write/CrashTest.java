package pfsck.repair.write;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static pfsck.repair.write.UndoTest.undo;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntPredicate;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import pfsck.base.io.Device;
import pfsck.base.io.Overlay;
import pfsck.differential.Bases;
import pfsck.differential.Damage;
import pfsck.differential.Structure;
import pfsck.ext4.format.Superblock;
import pfsck.repair.plan.CheckStamp;
import pfsck.repair.plan.Repairs;
import pfsck.testing.E2fsck;
import pfsck.testing.Image;
import pfsck.testing.Tool;

/**
 * Cuts the power after each write and sync of a repair, and of an undo. Of the writes since the
 * last sync, all, none, every other one, or only the newest reach the disk, or half of the newest.
 */
class CrashTest {
  private static final int SECTOR = 512;

  /** A write to the undo file or the device, or with no bytes a sync. */
  private record Step(boolean toUndoFile, long offset, ByteBuffer bytes) {}

  private interface Aftermath {
    void judge(Image disk, Image undoFile) throws IOException;
  }

  private final List<Step> steps = new ArrayList<>();

  private static Image damaged(String kind) {
    if (kind.equals("journal")) {
      return Bases.named("journal-pending").image();
    }
    if (kind.equals("mmp")) {
      Image image = Bases.named("mmp").image();
      return Damage.to(image).at(Structure.INODE, 3).set("links_count", 99).image();
    }
    Image image =
        Image.mke2fs("3M", "-t ext4 -g 1024 -N 96 -O ^has_journal,^resize_inode,quota")
            .withDirectory("d")
            .withFile("d/a")
            .withFile("b")
            .withFile("c");
    image.debugfs("sif c block[5] " + image.blockOf("b", 0), "clri d", "rmdir lost+found");
    return kind.equals("superblock") ? image.write(Image.SUPERBLOCK, new byte[2048]) : image;
  }

  private Storage recorder(boolean undoFile) {
    return new Storage() {
      @Override
      public void write(long offset, ByteBuffer bytes) {
        steps.add(new Step(undoFile, offset, ByteBuffer.allocate(bytes.remaining()).put(bytes)));
      }

      @Override
      public void sync() {
        steps.add(new Step(undoFile, 0, null));
      }
    };
  }

  /** Records the steps of a commit while it is made on {@code image}, which MMP reads back. */
  private void record(Commit commit, Image image) throws IOException {
    Storage log = recorder(false);
    Storage both =
        new Storage() {
          @Override
          public void write(long offset, ByteBuffer bytes) throws IOException {
            log.write(offset, bytes.duplicate());
            Repairs.unsynced(image).write(offset, bytes);
          }

          @Override
          public void sync() throws IOException {
            log.sync();
          }
        };
    commit.claim(both);
    commit.begin(both);
    commit.finish(both);
  }

  @ParameterizedTest
  @ValueSource(strings = {"files", "journal", "superblock", "mmp"})
  void aRepairCanBeUndoneOrRepeatedFromAnyPoint(String kind) throws IOException {
    try (Image original = damaged(kind);
        Image repaired = original.copy();
        Image noFile = Image.of(new byte[0])) {
      try (Device device = repaired.open();
          Overlay overlay = new Overlay(device, repaired.path().getParent(), 1 << 24)) {
        Commit commit =
            Repairs.plan(overlay, (finding, fix) -> true).commit(Repairs.mmp(device, overlay));
        commit.saveUndo(recorder(true));
        record(commit, repaired);
      }
      assertThat(steps).hasSizeGreaterThan(12);
      crashAnywhere(
          original,
          noFile,
          (disk, undoFile) -> {
            if (same(disk, original)) {
              return;
            }
            try (Image again = disk.copy()) {
              assertThat(isFlagged(disk) || E2fsck.check(disk).isClean() || kind.equals("mmp"))
                  .isTrue();
              assertThat(Repairs.repair(again).plan().isClean()).isTrue();
              assertThat(E2fsck.check(again)).matches(E2fsck::isClean);
            }
            undo(undoFile, disk);
            assertThat(same(disk, original)).isTrue();
          });
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"files", "superblock"})
  void anUndoCanBeRepeatedFromAnyPoint(String kind) throws IOException {
    try (Image original = damaged(kind);
        Image repaired = original.copy();
        Image undoFile = Image.of(new byte[0])) {
      UndoTest.repair(repaired, undoFile);
      try (Image scratch = repaired.copy();
          Device device = scratch.open();
          Device file = undoFile.open()) {
        record(Undo.plan(new UndoFile(file), device, Repairs.host(device)), scratch);
      }
      crashAnywhere(
          repaired,
          undoFile,
          (disk, file) -> {
            undo(file, disk);
            assertThat(same(disk, original)).isTrue();
          });
    }
  }

  @Test
  void anUndoFileThatWasCutShortIsRefused() throws IOException {
    try (Image original = damaged("files");
        Image noFile = Image.of(new byte[0]);
        Device device = original.open();
        Overlay overlay = new Overlay(device)) {
      Repairs.plan(overlay, (finding, fix) -> true).commit(null).saveUndo(recorder(true));
      // Up to the write of the header that says it is complete.
      steps.subList(steps.size() - 2, steps.size()).clear();
      crashAnywhere(
          original,
          noFile,
          (disk, file) ->
              assertThatThrownBy(() -> undo(file, disk)).isInstanceOf(IOException.class));
    }
  }

  private static boolean isFlagged(Image disk) {
    Superblock superblock = new Superblock(ByteBuffer.wrap(disk.read(Image.SUPERBLOCK, 1024)));
    return !superblock.checksumMatches() || CheckStamp.isDue(superblock, Tool.NOW);
  }

  private void crashAnywhere(Image disk, Image undoFile, Aftermath aftermath) throws IOException {
    for (int done = 1; done <= steps.size(); done++) {
      int newest = done - 1;
      crash(disk, undoFile, done, index -> true, false, aftermath);
      if (steps.get(newest).bytes != null) {
        crash(disk, undoFile, done, index -> index == newest, false, aftermath);
        crash(disk, undoFile, done, index -> true, true, aftermath);
      } else {
        // Just before this sync.
        crash(disk, undoFile, newest, index -> false, false, aftermath);
        crash(disk, undoFile, newest, index -> index % 2 == 0, false, aftermath);
      }
    }
  }

  private void crash(
      Image start,
      Image startOfUndo,
      int done,
      IntPredicate lands,
      boolean torn,
      Aftermath aftermath)
      throws IOException {
    try (Image disk = start.copy();
        Image undoFile = startOfUndo.copy()) {
      for (int i = 0; i < done; i++) {
        Step step = steps.get(i);
        boolean synced =
            steps.subList(i, done).stream()
                .anyMatch(later -> later.bytes == null && later.toUndoFile == step.toUndoFile);
        if (step.bytes != null && (synced || lands.test(i))) {
          int length = step.bytes.capacity();
          byte[] bytes = new byte[torn && i == done - 1 ? length / 2 / SECTOR * SECTOR : length];
          step.bytes.get(0, bytes);
          (step.toUndoFile ? undoFile : disk).write(step.offset, bytes);
        }
      }
      aftermath.judge(disk, undoFile);
    } catch (AssertionError | IOException e) {
      throw new AssertionError(
          "after " + done + " of " + steps.size() + " steps, torn: " + torn, e);
    }
  }

  private static boolean same(Image one, Image other) throws IOException {
    return Files.mismatch(one.path(), other.path()) < 0;
  }
}
