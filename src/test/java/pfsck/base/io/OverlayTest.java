package pfsck.base.io;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Random;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import pfsck.testing.FailingDevice;
import pfsck.testing.Image;
import pfsck.testing.Scratch;

class OverlayTest {
  private static final int SIZE = (2 << 20) + 50_000;
  private static final byte[] BYTES = Image.content("below", SIZE);
  private static final Image IMAGE = Image.of(BYTES);

  @Property(tries = 40, seed = "1")
  void readsLikeAnArrayWithTheSameChanges(@ForAll Random random, @ForAll boolean spills)
      throws IOException {
    Path folder = Files.createDirectory(Scratch.path(".spill"));
    byte[] model = BYTES.clone();
    BitSet changed = new BitSet();
    try (Device below = IMAGE.open();
        Overlay overlay = spills ? new Overlay(below, folder, 70_000) : new Overlay(below)) {
      for (int step = 0; step < 60; step++) {
        int at = place(random);
        int from = place(random);
        int length = random.nextInt(random.nextBoolean() ? 40 : 20_000);
        switch (random.nextInt(4)) {
          case 0 -> {
            overlay.zero(at, length);
            Arrays.fill(model, at, at + length, (byte) 0);
          }
          case 1 -> {
            boolean own = random.nextBoolean();
            overlay.copy(own ? overlay : below, from, at, length);
            System.arraycopy(own ? model : BYTES, from, model, at, length);
          }
          default -> {
            overlay.write(at, ByteBuffer.wrap(BYTES, step, length));
            System.arraycopy(BYTES, step, model, at, length);
          }
        }
        changed.set(at, at + length);
        ByteBuffer into = ByteBuffer.allocate(length + 9).position(5).limit(5 + length);
        overlay.read(from, into);
        assertThat(into.hasRemaining()).isFalse();
        assertThat(into.position(5)).isEqualTo(ByteBuffer.wrap(model, from, length));
      }
      assertThat(overlay.read(0, SIZE).mismatch(ByteBuffer.wrap(model))).isEqualTo(-1);
      BitSet listed = new BitSet();
      overlay.changes(1).forEach(range -> listed.set((int) range.offset(), (int) range.end()));
      assertThat(listed).isEqualTo(changed);
      assertThat(below.read(0, SIZE).mismatch(ByteBuffer.wrap(BYTES))).isEqualTo(-1);
      assertThat(folder).isEmptyDirectory();
    }
  }

  /** Near the start of a mebibyte, so that changes overlap each other and cross regions. */
  private static int place(Random random) {
    return Math.max(0, (random.nextInt(3) << 20) + random.nextInt(50_000) - 25_000);
  }

  @Example
  void widensAndMergesItsChanges() throws IOException {
    try (Device below = IMAGE.open();
        Overlay overlay = new Overlay(below)) {
      assertThat(overlay.isEmpty()).isTrue();
      overlay.zero(9000, 1);
      overlay.zero(2047, 2);
      overlay.zero(10, 1);
      assertThat(overlay.changes(1024))
          .containsExactly(new Overlay.Range(0, 3072), new Overlay.Range(8192, 1024));
      assertThatThrownBy(() -> overlay.zero(SIZE, 1)).hasMessageContaining("pass the end");
    }
  }

  @Example
  void readsBytesThatReplaceUnreadableOnes() throws IOException {
    try (Device below = new FailingDevice(IMAGE.open(), 4096, 512);
        Overlay overlay = new Overlay(below)) {
      overlay.zero(0, 1);
      assertThatThrownBy(() -> overlay.read(0, 8192)).isInstanceOf(IOException.class);
      overlay.write(4096, ByteBuffer.wrap(BYTES, 4096, 512));
      assertThat(overlay.read(1, 8192)).isEqualTo(ByteBuffer.wrap(BYTES, 1, 8192));
    }
  }
}
