package pfsck.base.io;

import it.unimi.dsi.fastutil.longs.Long2ObjectOpenHashMap;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A device with changes that the device below never sees. Any number of threads may read while none
 * writes. Closing it drops the changes and leaves the device below open.
 *
 * <p>Changes are pieces of any length, indexed by the mebibyte that they lie in, so a read of
 * unchanged bytes costs one hash lookup for each mebibyte. A piece is a reference: to bytes that
 * were written, to zeros, or to a range of another device.
 */
public final class Overlay implements Device {
  private static final int REGION_SHIFT = 20;
  private static final int REGION_SIZE = 1 << REGION_SHIFT;

  /** A piece's location holds its source above these bits, and its offset there below them. */
  private static final int SOURCE_SHIFT = 60;

  private static final long OFFSET_MASK = (1L << SOURCE_SHIFT) - 1;
  private static final int STORE = 0;
  private static final int ZEROS = 1;
  private static final int BELOW = 2;
  private static final int OTHER = 3;
  private static final byte[] BLANK = new byte[Buffers.PAGE];

  /** Bytes that have changed. */
  public record Range(long offset, long length) {
    public long end() {
      return offset + length;
    }
  }

  private final Device below;
  private final OverlayStore store;
  private final Long2ObjectOpenHashMap<OverlayRegion> regions = new Long2ObjectOpenHashMap<>();
  private @Nullable Device other;

  /** An overlay that keeps what is written in memory. */
  public Overlay(Device below) {
    this.below = below;
    this.store = new OverlayStore(null, Long.MAX_VALUE);
  }

  /**
   * An overlay that keeps what passes {@code memoryLimit} bytes in a nameless file in {@code
   * spillFolder}. It holds all its changes itself, so they can be written to the device below in
   * any order.
   */
  public Overlay(Device below, Path spillFolder, long memoryLimit) {
    this.below = below;
    this.store = new OverlayStore(spillFolder, memoryLimit);
  }

  public Device below() {
    return below;
  }

  public boolean isEmpty() {
    return regions.isEmpty();
  }

  @Override
  public long size() {
    return below.size();
  }

  @Override
  public Disk disk() {
    return below.disk();
  }

  @Override
  public boolean isCached(long offset, int length) {
    return below.isCached(offset, length);
  }

  /** Writes {@code bytes} from its position to its limit, and leaves the buffer as it was. */
  public void write(long offset, ByteBuffer bytes) throws IOException {
    checkRange(offset, bytes.remaining());
    for (int done = 0, length; done < bytes.remaining(); done += length) {
      OverlayRegion region = regionAt(offset + done);
      int at = within(offset + done);
      length = Math.min(bytes.remaining() - done, REGION_SIZE - at);
      int piece = region.firstEndingAfter(at);
      boolean inside = piece < region.count() && region.start(piece) <= at;
      if (piece < region.count()) {
        length = Math.min(length, (inside ? region.end(piece) : region.start(piece)) - at);
      }
      ByteBuffer part = bytes.slice(bytes.position() + done, length);
      if (inside && region.location(piece) >>> SOURCE_SHIFT == STORE) {
        store.write(region.location(piece) + at - region.start(piece), part);
      } else {
        region.put(at, at + length, store.append(part));
      }
    }
  }

  /** Fills a range with zeros, which take no room. */
  public void zero(long offset, long length) throws IOException {
    refer(offset, length, ZEROS, offset);
  }

  /**
   * Gives a range the bytes that {@code source}, which may be this overlay, now has at {@code
   * from}. An overlay with no spill folder only notes where they are, so the device that holds them
   * must stay open and unchanged.
   */
  public void copy(Device source, long from, long offset, int length) throws IOException {
    boolean own = source.equals(this);
    boolean referable = own ? !isChanged(from, length) : other == null || source.equals(other);
    if (!referable || store.spills() || from < 0 || from > source.size() - length) {
      write(offset, source.read(from, length));
    } else if (own) {
      refer(offset, length, BELOW, from);
    } else {
      other = source;
      refer(offset, length, OTHER, from);
    }
  }

  /** Whether any byte of this range has been written, even with the value that it had. */
  public boolean isChanged(long offset, long length) {
    return nextChange(offset, offset + length) < offset + length;
  }

  /** What has been written, in disk order, widened to multiples of {@code unit} and merged. */
  public List<Range> changes(int unit) {
    long[] keys = regions.keySet().toLongArray();
    Arrays.sort(keys);
    List<Range> ranges = new ArrayList<>();
    for (long key : keys) {
      OverlayRegion region = regions.get(key);
      long base = key << REGION_SHIFT;
      for (int piece = 0; piece < region.count(); piece++) {
        long start = (base + region.start(piece)) / unit * unit;
        long end = Math.min(size(), (base + region.end(piece) + unit - 1) / unit * unit);
        if (!ranges.isEmpty() && ranges.get(ranges.size() - 1).end() >= start) {
          start = ranges.remove(ranges.size() - 1).offset();
        }
        ranges.add(new Range(start, end - start));
      }
    }
    return ranges;
  }

  @Override
  public void read(long offset, ByteBuffer into) throws IOException {
    if (regions.isEmpty() || !isChanged(offset, into.remaining())) {
      below.read(offset, into);
      return;
    }
    checkRange(offset, into.remaining());
    int position = into.position();
    int limit = into.limit();
    try {
      boolean filled = !isCovered(offset, limit - position) && tryBelow(offset, into);
      patch(offset, into.limit(limit).position(position), filled);
    } finally {
      into.limit(limit);
    }
    into.position(limit);
  }

  @Override
  public void readParts(long offset, ByteBuffer into, int[] parts) throws IOException {
    int position = into.position();
    int limit = into.limit();
    if (regions.isEmpty() || !isChanged(offset, limit - position)) {
      below.readParts(offset, into, parts);
      return;
    }
    if (!isCovered(offset, limit - position)) {
      below.readParts(offset, into, parts);
    }
    try {
      patch(offset, into.position(position), true);
    } finally {
      into.limit(limit);
    }
    into.position(limit);
  }

  /** One read is faster than one for each gap, but it may fail on bytes that have been replaced. */
  private boolean tryBelow(long offset, ByteBuffer into) {
    try {
      below.read(offset, into);
      return true;
    } catch (IOException e) {
      return false;
    }
  }

  /** Reads the pieces of a range, and the gaps between them unless they are {@code filled}. */
  private void patch(long offset, ByteBuffer into, boolean filled) throws IOException {
    long end = offset + into.remaining();
    long origin = offset - into.position();
    for (long at = offset, next; at < end; at = next) {
      next = nextChange(at, end);
      if (next == at) {
        OverlayRegion region = regions.get(at >>> REGION_SHIFT);
        int piece = region.firstEndingAfter(within(at));
        next = Math.min(end, at - within(at) + region.end(piece));
        into.limit((int) (next - origin)).position((int) (at - origin));
        readPiece(region.location(piece) + within(at) - region.start(piece), into);
      } else if (!filled) {
        below.read(at, into.limit((int) (next - origin)).position((int) (at - origin)));
      }
    }
  }

  private void readPiece(long location, ByteBuffer into) throws IOException {
    int source = (int) (location >>> SOURCE_SHIFT);
    if (source == STORE) {
      store.read(location, into);
    } else if (source == ZEROS) {
      while (into.hasRemaining()) {
        into.put(BLANK, 0, Math.min(BLANK.length, into.remaining()));
      }
    } else {
      (source == OTHER && other != null ? other : below).read(location & OFFSET_MASK, into);
    }
  }

  /** The first changed byte from {@code offset}, or {@code end} if none comes before that. */
  private long nextChange(long offset, long end) {
    for (long at = offset; at < end; at += REGION_SIZE - within(at)) {
      OverlayRegion region = regions.get(at >>> REGION_SHIFT);
      if (region != null) {
        int piece = region.firstEndingAfter(within(at));
        if (piece < region.count()) {
          return Math.min(end, Math.max(at, at - within(at) + region.start(piece)));
        }
      }
    }
    return end;
  }

  private boolean isCovered(long offset, int length) {
    OverlayRegion region = regions.get(offset >>> REGION_SHIFT);
    if (region == null) {
      return false;
    }
    int piece = region.firstEndingAfter(within(offset));
    return piece < region.count()
        && region.start(piece) <= within(offset)
        && length <= region.end(piece) - within(offset);
  }

  private void refer(long offset, long length, int source, long from) throws IOException {
    checkRange(offset, length);
    for (long done = 0, step; done < length; done += step) {
      int at = within(offset + done);
      step = Math.min(length - done, REGION_SIZE - at);
      regionAt(offset + done).put(at, at + (int) step, (long) source << SOURCE_SHIFT | from + done);
    }
  }

  private OverlayRegion regionAt(long offset) {
    OverlayRegion region = regions.get(offset >>> REGION_SHIFT);
    if (region == null) {
      region = new OverlayRegion();
      regions.put(offset >>> REGION_SHIFT, region);
    }
    return region;
  }

  private static int within(long offset) {
    return (int) offset & (REGION_SIZE - 1);
  }

  private void checkRange(long offset, long length) throws IOException {
    if (offset < 0 || length < 0 || offset > size() - length) {
      throw new IOException(
          length + " bytes at " + offset + " pass the end of the device, at " + size());
    }
  }

  @Override
  public void close() throws IOException {
    regions.clear();
    store.close();
  }
}
