package pfsck.catalogue;

import static org.assertj.core.api.Assertions.assertThat;
import static pfsck.testing.Checked.check;

import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import pfsck.repair.plan.Repairs;
import pfsck.testing.Image;

/** Random bytes over the superblock, the descriptors and all the reserved inodes. */
class OverwrittenStartTest {
  private static final int BLOCK = 4096;

  static Image overwritten(long seed) {
    Image image = Image.mke2fs("40M", "-t ext4 -b 4096 -g 4096 -N 192 -O quota,orphan_file");
    byte[] noise = new byte[(int) (image.inodeOffset("<1>") + BLOCK)];
    new Random(seed).nextBytes(noise);
    return image.write(0, noise);
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5, 6})
  void leavesAJournalThatTheKernelCanLoad(long seed) {
    try (Image image = overwritten(seed)) {
      Repairs.Result result = Repairs.repair(image);
      assertThat(result.plan().isClean()).withFailMessage("%s", result).isTrue();
      assertThat(check(image)).isClean().agreesWithE2fsck();
      for (String inode : new String[] {"<8>", "<3>", "<4>"}) {
        assertThat(image.u16(image.inodeOffset(inode) + 0x80)).as("i_extra_isize").isIn(0, 32);
      }
    }
  }
}
