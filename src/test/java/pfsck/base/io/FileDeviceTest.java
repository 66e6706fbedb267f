package pfsck.base.io;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import pfsck.testing.Tool;

class FileDeviceTest {
  /** A hole, so that the image is too large to be read through the cache as a matter of course. */
  private static final long START = (1L << 30) - (1 << 20);

  /** An odd number of sectors, across a boundary of the windows that residency is asked through. */
  private static final int LENGTH = (2 << 20) + 512;

  private Path image;

  @BeforeEach
  void writeAnImageAndDropItFromTheCache() throws IOException {
    // Not under /tmp, which may be a tmpfs, where everything is cached.
    image = Files.createTempFile(Path.of("target"), "device", ".img");
    try (FileChannel channel = FileChannel.open(image, StandardOpenOption.WRITE)) {
      channel.write(ByteBuffer.wrap(PatternDevice.bytes(START, LENGTH)), START);
      channel.force(true);
    }
    Tool.run("dd", "if=" + image, "iflag=nocache", "count=0").orThrow();
  }

  @AfterEach
  void deleteTheImage() throws IOException {
    Files.delete(image);
  }

  private static void assertReadsAnyRange(Device device, int length) throws IOException {
    Random random = new Random(1);
    ByteBuffer aligned = Buffers.aligned(length + 4096);
    for (int i = 0; i < 60; i++) {
      int unit = new int[] {1, 512, 4096}[i % 3];
      int from = random.nextInt(length / unit) * unit;
      int count = i % 4 == 0 ? length - from : random.nextInt((length - from) / unit + 1) * unit;
      int skip = i % 5 == 0 ? 7 : 0;
      ByteBuffer into = i % 7 == 0 ? ByteBuffer.allocate(length + 7) : aligned.clear();
      device.read(START + from, into.limit(skip + count).position(skip));
      assertThat(into.position()).isEqualTo(skip + count).isEqualTo(into.limit());
      assertThat(into.position(skip))
          .isEqualTo(ByteBuffer.wrap(PatternDevice.bytes(START + from, count)));
    }
    assertThatIOException().isThrownBy(() -> device.read(device.size() - 1, 2));
    assertThatIOException().isThrownBy(() -> device.read(-4096, 4096));
  }

  private long cachedBytes() {
    return Long.parseLong(
        Tool.run("fincore", "-nbo", "RES", image.toString()).orThrow().out().strip());
  }

  @ParameterizedTest
  @EnumSource
  void readsAnyRangeIntoAnyBuffer(Caching caching) throws IOException {
    try (Device device = FileDevice.open(image, caching)) {
      assertThat(device.size()).isEqualTo(START + LENGTH);
      assertReadsAnyRange(device, LENGTH);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {512, 4096})
  void readsABlockDeviceOfEitherSectorSize(int sector) throws IOException {
    Tool.Result attached =
        Tool.run("losetup", "-rf", "--show", "-b", "" + sector, image.toString());
    assumeTrue(attached.status() == 0, "needs root and loop devices");
    String loop = attached.out().strip();
    try (Device device = FileDevice.open(Path.of(loop), Caching.DIRECT)) {
      assertThat(device.size()).isBetween(START + LENGTH - 512, START + LENGTH);
      assertReadsAnyRange(device, LENGTH / sector * sector);
    } finally {
      Tool.run("losetup", "-d", loop).orThrow();
    }
  }

  @Test
  void directReadsLeaveThePageCacheAlone() throws IOException {
    assumeTrue(cachedBytes() == 0, "needs a file system whose pages can be dropped");
    try (Device device = FileDevice.open(image, Caching.DIRECT)) {
      assertReadsAnyRange(device, LENGTH);
    }
    assertThat(cachedBytes()).isZero();
  }

  @Test
  void keptReadsFetchNoMoreThanWasAskedFor() throws IOException {
    assumeTrue(cachedBytes() == 0, "needs a file system whose pages can be dropped");
    int length = 64 << 10;
    try (Device device = FileDevice.open(image, Caching.KEEP)) {
      for (int i = 0; i < 4; i++) {
        device.read(START + i * length, length);
      }
    }
    assertThat(cachedBytes()).isBetween((long) length, 4L * length);
  }

  @Test
  void knowsWhatIsCached() throws IOException {
    assumeTrue(cachedBytes() == 0, "needs a file system whose pages can be dropped");
    try (Device device = FileDevice.open(image, Caching.AUTO)) {
      device.read(START, Buffers.aligned(1 << 20).limit(1 << 20));
      assertThat(device.isCached(START, 4096)).isFalse();
      Tool.run("dd", "if=" + image, "of=/dev/null", "bs=4096", "skip=" + START / 4096).orThrow();
      assertThat(device.isCached(START, 4096)).isTrue();
      assertThat(device.isCached(START + LENGTH - 1, 1)).isTrue();
    }
  }

  @ParameterizedTest
  @EnumSource
  void failsWhenTheImageShrinksUnderIt(Caching caching) throws IOException {
    try (Device device = FileDevice.open(image, caching)) {
      Tool.run("truncate", "-s", "" + (START + 100), image.toString()).orThrow();
      assertThatIOException().isThrownBy(() -> device.read(START, Buffers.aligned(8192)));
    }
  }
}
