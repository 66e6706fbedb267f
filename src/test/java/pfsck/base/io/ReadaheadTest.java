package pfsck.base.io;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import pfsck.base.cancel.Cancellation;
import pfsck.base.cancel.CancelledException;

@Timeout(120)
class ReadaheadTest {
  private record Range(long offset, int length) {}

  private final Cancellation cancellation = new Cancellation();

  private static void assertDelivers(Readahead readahead, Range range) throws IOException {
    ByteBuffer buffer = readahead.next();
    assertThat(buffer.isDirect()).isTrue();
    assertThat(buffer.order()).isEqualTo(ByteOrder.LITTLE_ENDIAN);
    assertThat(buffer).isEqualTo(ByteBuffer.wrap(PatternDevice.bytes(range.offset, range.length)));
    // What a caller may do to its buffer must not reach later ranges.
    buffer.put(new byte[range.length]).order(ByteOrder.BIG_ENDIAN).limit(1);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 50, 100})
  void deliversWhatWasPlannedInOrder(int percentCached) throws IOException {
    Random random = new Random(percentCached);
    Device device = new PatternDevice(offset -> (offset >> 12) % 100 < percentCached);
    try (Readers readers = new Readers(device, cancellation)) {
      Readahead readahead = new Readahead(readers);
      Queue<Range> planned = new ArrayDeque<>();
      long offset = 0;
      for (int round = 0; round < 40; round++) {
        for (int i = random.nextInt(200); i > 0; i--) {
          int length = random.nextInt(16) == 0 ? Readahead.MAX_LENGTH : 1024 << random.nextInt(4);
          offset = random.nextInt(8) == 0 ? 1024L * random.nextInt(1 << 24) : offset;
          offset += 4096L * random.nextInt(3);
          planned.add(new Range(offset, length));
          readahead.add(offset, length);
          offset += length;
        }
        for (int i = Math.min(planned.size(), random.nextInt(200)); i > 0; i--) {
          assertDelivers(readahead, planned.remove());
        }
        if (random.nextInt(4) == 0) {
          readahead.clear();
          planned.clear();
        }
      }
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {4096, 8192, 1 << 20})
  void failsOnlyTheRangeThatCannotBeRead(int stride) throws IOException {
    long bad = 5L * stride;
    Device device =
        new PatternDevice(offset -> false) {
          @Override
          public void read(long offset, ByteBuffer into) throws IOException {
            if (offset <= bad && bad < offset + into.remaining()) {
              throw new IOException("bad sector");
            }
            super.read(offset, into);
          }
        };
    try (Readers readers = new Readers(device, cancellation)) {
      Readahead readahead = new Readahead(readers);
      for (long i = 0; i < 10; i++) {
        readahead.add(i * stride, 4096);
      }
      for (long i = 0; i < 10; i++) {
        if (i * stride == bad) {
          assertThatThrownBy(readahead::next).isInstanceOf(IOException.class);
        } else {
          assertDelivers(readahead, new Range(i * stride, 4096));
        }
      }
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {4096, Readahead.MAX_LENGTH})
  void keepsSeveralReadsInFlight(int length) throws IOException {
    AtomicInteger begun = new AtomicInteger();
    Device device =
        new PatternDevice(offset -> false) {
          @Override
          public void read(long offset, ByteBuffer into) throws IOException {
            begun.incrementAndGet();
            await().until(() -> begun.get() >= 4);
            super.read(offset, into);
          }
        };
    try (Readers readers = new Readers(device, cancellation)) {
      Readahead readahead = new Readahead(readers);
      for (long i = 0; i < 6; i++) {
        readahead.add(i << 30, length);
      }
      assertDelivers(readahead, new Range(0, length));
    }
  }

  @Test
  void answersACancellation() {
    try (Readers readers = new Readers(new PatternDevice(offset -> true), cancellation)) {
      Readahead readahead = new Readahead(readers);
      readahead.add(0, 4096);
      cancellation.cancel();
      assertThatThrownBy(readahead::next).isInstanceOf(CancelledException.class);
    }
  }
}
