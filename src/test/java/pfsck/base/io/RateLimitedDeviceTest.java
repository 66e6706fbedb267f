package pfsck.base.io;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import pfsck.base.cancel.Cancellation;
import pfsck.base.cancel.CancelledException;

@Timeout(60)
class RateLimitedDeviceTest {
  private final Cancellation cancellation = new Cancellation();
  private final AtomicLong bytesRead = new AtomicLong();

  /** Fails any read that comes sooner than the rate allows. */
  private Device limitedTo(long rate) {
    long start = System.nanoTime();
    Device strict =
        new PatternDevice(offset -> false) {
          @Override
          public void read(long offset, ByteBuffer into) throws IOException {
            double total = (double) bytesRead.addAndGet(into.remaining());
            assertThat(total).isLessThanOrEqualTo(rate * (System.nanoTime() - start) / 1e9);
            assertThat(into.remaining() * 2L).isLessThanOrEqualTo(rate);
            super.read(offset, into);
          }
        };
    return new RateLimitedDevice(strict, rate, cancellation);
  }

  private static CompletableFuture<ByteBuffer> read(Device device, long offset, int length) {
    return CompletableFuture.supplyAsync(
        () -> {
          try {
            return device.read(offset, length);
          } catch (IOException e) {
            throw new UncheckedIOException(e);
          }
        },
        task -> new Thread(task).start());
  }

  @ParameterizedTest
  @ValueSource(ints = {8 << 10, 4 << 20})
  void holdsAllThreadsToTheRateFromTheFirstByte(int rate) {
    Device device = limitedTo(rate);
    int length = rate / 2 - 100;
    var reads = IntStream.range(0, 2).mapToObj(i -> read(device, 100, length)).toList();
    for (CompletableFuture<ByteBuffer> read : reads) {
      assertThat(read.join()).isEqualTo(ByteBuffer.wrap(PatternDevice.bytes(100, length)));
    }
  }

  @Test
  void cutsUpAReadThatWouldTakeHoursAndLeavesItWhenCancelled() {
    CompletableFuture<ByteBuffer> read = read(limitedTo(8 << 10), 0, 64 << 20);
    await().until(() -> bytesRead.get() > 0);
    cancellation.cancel();
    assertThatThrownBy(read::join).hasCauseInstanceOf(CancelledException.class);
  }
}
