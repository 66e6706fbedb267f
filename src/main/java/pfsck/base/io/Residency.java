package pfsck.base.io;

import java.io.IOException;
import java.nio.MappedByteBuffer;
import java.nio.channels.FileChannel;
import java.util.concurrent.atomic.AtomicReferenceArray;

/**
 * Guesses whether part of a file is in the page cache. A wrong guess costs only time. Thread-safe.
 *
 * <p>The file is mapped so that {@code isLoaded}, which is mincore(2), can be asked. The mapped
 * pages are never touched, so they cost no memory and a lost device cannot raise SIGBUS.
 */
final class Residency {
  private static final int WINDOW_SHIFT = 30;

  /** Well under the kernel's default limit of 65,530 mappings. */
  private static final int MAX_WINDOWS = 1 << 14;

  /** After this many hits in a row, only one range in 32 is asked about, until one misses. */
  private static final int TRUSTED_STREAK = 128;

  private final FileChannel channel;
  private final long size;
  private final AtomicReferenceArray<MappedByteBuffer> windows;
  private volatile boolean unmappable;

  // Updated without synchronisation: a lost update only shifts the moment of the next question.
  private int streak;

  Residency(FileChannel channel, long size) {
    this.channel = channel;
    this.size = size;
    this.windows =
        new AtomicReferenceArray<>((int) Math.min(MAX_WINDOWS, (size >> WINDOW_SHIFT) + 1));
  }

  /** Judges by the range's last byte, which the kernel's own readahead reaches last. */
  boolean holds(long offset, int length) {
    boolean trusted = streak >= TRUSTED_STREAK;
    if (trusted && (offset * 0x9E3779B97F4A7C15L) >>> 59 != 0) {
      return true;
    }
    long last = offset + length - 1;
    if (last < 0 || last >= size || unmappable) {
      return true;
    }
    boolean loaded = last >> WINDOW_SHIFT < windows.length() && isLoaded(last);
    int next = loaded ? Math.min(streak + 1, TRUSTED_STREAK) : 0;
    if (next != streak) {
      streak = next;
    }
    return loaded;
  }

  private boolean isLoaded(long offset) {
    int index = (int) (offset >> WINDOW_SHIFT);
    long start = (long) index << WINDOW_SHIFT;
    MappedByteBuffer window = windows.get(index);
    if (window == null) {
      try {
        long length = Math.min(1L << WINDOW_SHIFT, size - start);
        window = channel.map(FileChannel.MapMode.READ_ONLY, start, length);
      } catch (IOException e) {
        unmappable = true;
        return true;
      }
      windows.set(index, window);
    }
    return window.slice((int) (offset - start), 1).isLoaded();
  }
}
