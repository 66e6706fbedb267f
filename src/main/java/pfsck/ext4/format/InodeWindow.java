package pfsck.ext4.format;

import java.nio.ByteBuffer;
import java.util.zip.CRC32C;

/** A few neighbouring inodes of a table, as {@link Words}. Not thread-safe. */
public final class InodeWindow {
  /** Long enough to hide the cost of a call to copy, and short enough to stay in cache. */
  private static final int BYTES = 16 << 10;

  private final int size;
  private final Words copy;

  /** The window again, since the CRC of an array costs fewer calls than that of a buffer. */
  private final byte[] bytes;

  private final CRC32C crc = new CRC32C();
  private ByteBuffer buffer = Views.NOTHING;
  private int offset;
  private long first;
  private int count;

  public InodeWindow(Layout layout) {
    this.size = layout.inodeSize();
    this.bytes = new byte[Math.max(BYTES, size)];
    this.copy = new Words(bytes.length);
  }

  /** Takes as many as fit of {@code most} inodes, of which the first has this number. */
  public void load(ByteBuffer source, int at, long number, int most) {
    buffer = source;
    offset = at;
    first = number;
    count = Math.min(most, bytes.length / size);
    copy.load(source, at, count * size);
    source.get(at, bytes, 0, count * size);
  }

  /** The number of the first inode. */
  public long first() {
    return first;
  }

  public int count() {
    return count;
  }

  /** For {@link InodeWords}. */
  public int[] words() {
    return copy.array();
  }

  /** How many words an inode has. */
  public int stride() {
    return size >> 2;
  }

  /** Points a full view at the inode that begins at this word. */
  public Inode view(int at, Inode view) {
    return view.wrap(buffer, offset + (at << 2));
  }

  /** The JDK's CRC32C of the inode that begins at this word. */
  int plainChecksum(int at) {
    CRC32C plain = crc;
    plain.reset();
    plain.update(bytes, at << 2, size);
    return (int) plain.getValue();
  }
}
