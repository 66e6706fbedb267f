package pfsck.disasters;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import pfsck.base.io.Device;
import pfsck.base.io.Overlay;
import pfsck.repair.plan.Repairs;
import pfsck.repair.write.Commit;
import pfsck.repair.write.Storage;
import pfsck.testing.Image;

/** A repair that is killed after any block, and simply run again, ends with the same names. */
class KilledRepairTest {
  private record Write(long offset, byte[] bytes) {}

  @Test
  void losesNoName() throws IOException {
    try (Victim victim = new Victim(1, Variant.NOCSUM, History.NONE);
        Image image = victim.today.copy()) {
      // One large directory is sorted afresh under another hash, and one is found again with the
      // root.
      image.debugfs("zap_block -f f-dir0 -o 28 -l 1 -p 2 0", "clri f-dir12", "clri <2>");

      List<Write> writes = writesOfRepair(image, victim.blockSize);
      assertThat(writes).hasSizeGreaterThan(15);
      Map<String, Long> expected = namesAfterRepair(image);
      assertThat(expected).hasSizeGreaterThan(victim.listing.files.size() * 9 / 10);
      for (Write write : writes) {
        image.write(write.offset, write.bytes);
        assertThat(namesAfterRepair(image)).as("killed at %d", write.offset).isEqualTo(expected);
      }
    }
  }

  private static Map<String, Long> namesAfterRepair(Image image) {
    try (Image copy = image.copy()) {
      assertThat(Repairs.repair(copy).plan().isClean()).isTrue();
      Map<String, Long> files = Listing.of(copy).files;
      files.keySet().removeIf(path -> path.startsWith("/lost+found/"));
      return files;
    }
  }

  private static List<Write> writesOfRepair(Image image, int blockSize) throws IOException {
    List<Write> writes = new ArrayList<>();
    Storage recorder =
        new Storage() {
          @Override
          public void write(long offset, ByteBuffer bytes) {
            for (long at = offset; bytes.hasRemaining(); at += blockSize) {
              byte[] block = new byte[Math.min(blockSize, bytes.remaining())];
              bytes.get(block);
              writes.add(new Write(at, block));
            }
          }

          @Override
          public void sync() {}
        };
    try (Device device = image.open();
        Overlay overlay = new Overlay(device)) {
      Commit commit = Repairs.plan(overlay, (finding, fix) -> true).commit(null);
      commit.begin(recorder);
      commit.finish(recorder);
    }
    return writes;
  }
}
