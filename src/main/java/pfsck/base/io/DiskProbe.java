package pfsck.base.io;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** Tells what kind of disk a device is by timing a few scattered reads. */
public final class DiskProbe {
  /** No disk that must move its head answers sooner. */
  private static final long SEEK_NANOS = 2_500_000;

  /** Local flash answers sooner, even behind a hypervisor. */
  private static final long NETWORK_NANOS = 600_000;

  private DiskProbe() {}

  /**
   * Chooses how to read.
   *
   * @param samples a few places, far apart, that are typical of what will be read; the holes of an
   *     image or a thin volume would answer at once
   */
  public static ReadOrder choose(Device device, DiskKind asked, long[] samples) {
    if (asked != DiskKind.AUTO) {
      return ReadOrder.of(asked, device.disk());
    }
    long[] cold = new long[samples.length];
    int count = 0;
    for (long offset : samples) {
      if (!device.isCached(offset, Buffers.PAGE)) {
        cold[count++] = offset;
      }
    }
    if (count <= samples.length / 4) {
      return ReadOrder.CACHED;
    }
    Disk disk = device.disk();
    DiskKind claimed = disk.rotating() ? DiskKind.ROTATING : DiskKind.SOLID;
    return ReadOrder.of(
        disk.throttled() ? claimed : measure(device, Arrays.copyOf(cold, count)), disk);
  }

  private static DiskKind measure(Device device, long[] offsets) {
    ByteBuffer page = Buffers.aligned(Buffers.PAGE);
    long[] times = new long[offsets.length];
    for (int i = 0; i < offsets.length; i++) {
      long start = System.nanoTime();
      try {
        device.readParts(offsets[i], page.clear(), new int[0]);
      } catch (IOException e) {
        // The check meets this block again, and reports it. A failing disk is best read in order.
        return DiskKind.ROTATING;
      }
      times[i] = System.nanoTime() - start;
    }
    return byTimes(times);
  }

  /**
   * Goes by a short time and not by the shortest: a drive's own cache may answer some reads, and a
   * busy host may hold up several.
   */
  static DiskKind byTimes(long[] times) {
    Arrays.sort(times);
    long time = times[times.length / 3];
    return time >= SEEK_NANOS
        ? DiskKind.ROTATING
        : time >= NETWORK_NANOS ? DiskKind.CLOUD : DiskKind.SOLID;
  }
}
