package pfsck.format;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.IntBuffer;
import java.util.zip.CRC32C;

/**
 * A read-only cursor over a run of inodes, for the loop that sees every one. Not thread-safe.
 *
 * <p>It reads from a copy in an int array. A read from a ByteBuffer is six calls deep, and in a
 * check that lasts a second, compiling those calls costs as much as running them.
 */
public final class InodeWords {
  /** Small enough to stay in the first-level cache. */
  private static final int WINDOW_BYTES = 16 << 10;

  private static final int ROOT = Inode.MAP / Integer.BYTES;
  private static final int ROOT_CAPACITY = 4;

  private final int size;
  private final int[] words;
  private final InodeChecksum checksum;
  private final CRC32C crc = new CRC32C();
  private ByteBuffer bytes = Views.NOTHING;
  private IntBuffer source = IntBuffer.allocate(0);
  private int index;
  private int base;
  private int copied;

  public InodeWords(Layout layout, InodeChecksum checksum) {
    this.size = layout.inodeSize();
    this.words = new int[Math.max(WINDOW_BYTES, size) / Integer.BYTES];
    this.checksum = checksum;
  }

  /** Moves to before the first of {@code count} inodes. */
  public void wrap(ByteBuffer buffer, int offset, int count) {
    bytes = buffer.slice(offset, count * size).order(ByteOrder.LITTLE_ENDIAN);
    source = bytes.asIntBuffer();
    index = -1;
    base = 0;
    copied = 0;
  }

  public void next() {
    index++;
    base += size / Integer.BYTES;
    if (base >= copied) {
      copyWindow();
    }
  }

  private void copyWindow() {
    copied = Math.min(words.length, source.remaining());
    source.get(words, 0, copied);
    base = 0;
  }

  /** Points a full view at this inode. */
  public Inode view(Inode view) {
    return view.wrap(bytes.clear(), index * size);
  }

  private int word(int offset) {
    return words[base + (offset >> 2)];
  }

  public int type() {
    return FileType.ofMode(word(Inode.MODE));
  }

  public int links() {
    return word(Inode.LINKS) >>> 16;
  }

  public int flags() {
    return word(Inode.FLAGS);
  }

  public int generation() {
    return word(Inode.GENERATION);
  }

  public long size() {
    return (long) word(Inode.SIZE_HIGH) << 32 | Integer.toUnsignedLong(word(Inode.SIZE));
  }

  public long blockCount() {
    return (word(Inode.BLOCK_COUNT_HIGH) & 0xFFFFL) << 32
        | Integer.toUnsignedLong(word(Inode.BLOCK_COUNT));
  }

  public long deletionTime() {
    return Integer.toUnsignedLong(word(Inode.DELETION_TIME));
  }

  public int fragmentAddress() {
    return word(Inode.FRAGMENT_ADDRESS);
  }

  public long uid() {
    return word(Inode.UID) >>> 16 | (word(Inode.UID_HIGH) & 0xFFFFL) << 16;
  }

  public long gid() {
    return (word(Inode.GID) & 0xFFFF) | (word(Inode.GID_HIGH) & 0xFFFF_0000L);
  }

  public long project() {
    boolean present = Inode.OLD_SIZE + extraSize() >= Inode.PROJECT + Integer.BYTES;
    return present ? Integer.toUnsignedLong(word(Inode.PROJECT)) : 0;
  }

  public int extraSize() {
    return size > Inode.OLD_SIZE ? word(Inode.EXTRA_SIZE) & 0xFFFF : 0;
  }

  /** Whether it has an attribute block, or the mark of attributes in the inode. */
  public boolean hasAttributes() {
    int mark = Inode.OLD_SIZE + extraSize();
    return (word(Inode.ATTRIBUTE_BLOCK) | word(Inode.ATTRIBUTE_BLOCK_HIGH) >>> 16) != 0
        || (mark < size && word(mark) == Attributes.MAGIC);
  }

  /** As {@link Inode#isBlank}. */
  public boolean isBlank() {
    int any = 0;
    for (int offset = 0; any == 0 && offset < Inode.OLD_SIZE; offset += Integer.BYTES) {
      any = word(offset);
    }
    return any == 0;
  }

  public boolean checksumMatches(long number) {
    crc.reset();
    crc.update(bytes.limit((index + 1) * size).position(index * size));
    boolean wide = Inode.OLD_SIZE + extraSize() >= Inode.CHECKSUM_HIGH + Short.BYTES;
    int stored = (word(Inode.CHECKSUM) & 0xFFFF) | (wide ? word(Inode.CHECKSUM_HIGH) & ~0xFFFF : 0);
    int computed = checksum.of((int) crc.getValue(), (int) number, generation(), stored);
    return (wide ? computed : computed & 0xFFFF) == stored;
  }

  /** How many extents the map holds if it is a well-formed root without children; else -1. */
  public int rootExtents() {
    int header = words[base + ROOT];
    boolean leaf =
        (header & 0xFFFF) == ExtentNode.EXTENT_MAGIC && words[base + ROOT + 1] == ROOT_CAPACITY;
    return leaf && header >>> 16 <= ROOT_CAPACITY ? header >>> 16 : -1;
  }

  public long logical(int extent) {
    return Integer.toUnsignedLong(words[extent(extent)]);
  }

  public long start(int extent) {
    int at = extent(extent);
    return (long) (words[at + 1] >>> 16) << 32 | Integer.toUnsignedLong(words[at + 2]);
  }

  public int length(int extent) {
    int stored = words[extent(extent) + 1] & 0xFFFF;
    return stored > ExtentNode.MAX_LENGTH ? stored - ExtentNode.MAX_LENGTH : stored;
  }

  public boolean isUnwritten(int extent) {
    return (words[extent(extent) + 1] & 0xFFFF) > ExtentNode.MAX_LENGTH;
  }

  private int extent(int extent) {
    return base + ROOT + (extent + 1) * (ExtentNode.ENTRY_SIZE / Integer.BYTES);
  }
}
