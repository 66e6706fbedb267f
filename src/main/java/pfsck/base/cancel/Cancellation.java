package pfsck.base.cancel;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** A request to stop, made once by any thread and seen by all. Thread-safe. */
public final class Cancellation {
  private final CountDownLatch requested = new CountDownLatch(1);

  public void cancel() {
    requested.countDown();
  }

  public boolean isCancelled() {
    return requested.getCount() == 0;
  }

  /** Throws {@link CancelledException} once a stop has been requested. */
  public void check() {
    if (isCancelled()) {
      throw new CancelledException();
    }
  }

  /** Waits for the given time, or less if a stop is requested, and says whether one was. */
  public boolean await(long nanos) {
    try {
      return requested.await(nanos, TimeUnit.NANOSECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      cancel();
      return true;
    }
  }
}
