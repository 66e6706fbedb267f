package pfsck.scrub.run;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.junit.jupiter.api.Test;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.format.Superblock.Field;
import pfsck.testing.Image;

class SuperblockEditTest {
  @Test
  void keepsWhatTheKernelChangesBetweenItsReadAndItsWrite() throws IOException {
    Image image = Image.ext4();
    SuperblockEdit.apply(
        image.path(),
        true,
        superblock -> {},
        superblock -> {
          image.debugfs("ssv last_orphan 12");
          superblock.set(Field.MOUNT_COUNT, 77);
        });
    Superblock after =
        new Superblock(ByteBuffer.wrap(image.read(Superblock.OFFSET, Superblock.SIZE)));
    assertThat(after.get(Field.MOUNT_COUNT)).isEqualTo(77);
    assertThat(after.get(Field.LAST_ORPHAN)).isEqualTo(12);
    assertThat(after.checksumMatches()).isTrue();
  }
}
