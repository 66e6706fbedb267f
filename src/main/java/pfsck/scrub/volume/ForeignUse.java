package pfsck.scrub.volume;

import java.io.IOException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.host.BlockDevice;
import pfsck.base.host.Openers;

/**
 * An unmounted volume that stays open may be a virtual machine's disk. Nothing here can freeze that
 * file system or follow its journal, and we must not write to it.
 */
public final class ForeignUse {
  /** Longer than udev keeps a device open to probe it. */
  private static final Duration PROBE = Duration.ofSeconds(10);

  private static final Duration PAUSE = Duration.ofMillis(200);

  private ForeignUse() {}

  /** Why the volume is not ours to scrub, or null. Throws CancelledException after a signal. */
  public static @Nullable String obstacle(Volume volume, Cancellation signals) throws IOException {
    BlockDevice device = volume.device();
    if (device == null || volume.mounted()) {
      return null;
    }
    String user = lasting(device, false, signals).user();
    signals.check();
    return user == null
        ? null
        : "it is not mounted, but another program has it open"
            + (user.equals(Openers.UNNAMED) ? "" : " (" + user + ")")
            + "; scrub it from where it is mounted";
  }

  /** The device's openers, once those that only probe it have had time to leave. */
  public static Openers lasting(BlockDevice device, boolean mounted, Cancellation signals)
      throws IOException {
    long start = System.nanoTime();
    while (true) {
      Openers openers = Openers.of(device, mounted);
      if (openers.user() == null
          || System.nanoTime() - start > PROBE.toNanos()
          || signals.await(PAUSE.toNanos())) {
        return openers;
      }
    }
  }
}
