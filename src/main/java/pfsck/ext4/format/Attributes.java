package pfsck.ext4.format;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;

/**
 * A cursor over the extended attributes in an inode or a block. Entries grow from the front of the
 * region and end in a zero word; values grow from the back. Not thread-safe.
 */
public final class Attributes {
  public static final int MAGIC = 0xEA02_0000; // h_magic
  public static final int BLOCK_REFERENCES = 0x4; // h_refcount
  public static final int BLOCK_SPAN = 0x8; // h_blocks
  public static final int BLOCK_HASH = 0xC; // h_hash
  public static final int BLOCK_CHECKSUM = 0x10; // h_checksum
  public static final int BLOCK_HEADER_SIZE = 32;
  public static final int ENTRY_SIZE = 16;
  public static final int LARGEST_VALUE = 1 << 24;

  private static final int NAME_LENGTH = 0x0; // e_name_len
  private static final int NAMESPACE = 0x1; // e_name_index
  private static final int VALUE_OFFSET = 0x2; // e_value_offs
  private static final int VALUE_INODE = 0x4; // e_value_inum
  private static final int VALUE_SIZE = 0x8; // e_value_size
  private static final int HASH = 0xC; // e_hash

  /** The attributes that the file system itself uses. */
  public enum Known {
    /** The rest of an inline file or directory. */
    INLINE_DATA(7, "data"),
    /** The encryption policy and the file's nonce. */
    ENCRYPTION(9, "c");

    private final int namespace;
    private final String name;

    Known(int namespace, String name) {
      this.namespace = namespace;
      this.name = name;
    }

    public int namespace() {
      return namespace;
    }

    public byte[] nameBytes() {
      return name.getBytes(StandardCharsets.US_ASCII);
    }
  }

  private ByteBuffer buffer = Views.NOTHING;
  private int base;
  private int end;
  private int entry;

  /** Moves to the first attribute in an inode, or says that it has none. */
  public boolean wrap(Inode inode) {
    int magic = Inode.OLD_SIZE + inode.extraSize();
    if (inode.extraSize() == 0
        || magic + 2 * Integer.BYTES > inode.recordSize()
        || inode.buffer().getInt(inode.offset() + magic) != MAGIC) {
      return false;
    }
    buffer = inode.buffer();
    base = inode.offset() + magic + Integer.BYTES;
    end = inode.offset() + inode.recordSize();
    entry = base;
    return true;
  }

  /** Moves to the first attribute in a block, or says that it is not an attribute block. */
  public boolean wrapBlock(ByteBuffer source, int at, int blockSize) {
    buffer = source;
    base = at;
    end = at + blockSize;
    entry = at + BLOCK_HEADER_SIZE;
    return source.getInt(at) == MAGIC;
  }

  public ByteBuffer buffer() {
    return buffer;
  }

  /** The size of the region that {@link #position} and {@link #valueOffset} count in. */
  public int regionSize() {
    return end - base;
  }

  /** Where the cursor is in the region. */
  public int position() {
    return entry - base;
  }

  /** Whether the cursor is on the word that ends the entries. */
  public boolean atEnd() {
    return end - entry >= Integer.BYTES && buffer.getInt(entry) == 0;
  }

  /** Whether the cursor is on an entry that lies wholly in the region. Only then may it be read. */
  public boolean atEntry() {
    return end - entry >= ENTRY_SIZE && !atEnd() && entrySize() <= end - entry;
  }

  public void next() {
    entry += entrySize();
  }

  /** Moves forward to an attribute whose value lies in the region, if there is one. */
  public boolean find(Known known) {
    for (; atEntry(); next()) {
      if (is(known)) {
        return valueInode() == 0 && valueFits();
      }
    }
    return false;
  }

  private boolean is(Known known) {
    boolean same = namespace() == known.namespace && nameLength() == known.name.length();
    for (int i = 0; same && i < nameLength(); i++) {
      same = buffer.get(entry + ENTRY_SIZE + i) == known.name.charAt(i);
    }
    return same;
  }

  public int entrySize() {
    return padded(ENTRY_SIZE + nameLength());
  }

  public int namespace() {
    return Byte.toUnsignedInt(buffer.get(entry + NAMESPACE));
  }

  public int nameLength() {
    return Byte.toUnsignedInt(buffer.get(entry + NAME_LENGTH));
  }

  /** How much of the name comes before a zero byte, of which a valid name has none. */
  public int lengthBeforeZero() {
    return Views.lengthBeforeZero(buffer, entry + ENTRY_SIZE, nameLength());
  }

  public byte[] name() {
    return Views.bytes(buffer, entry + ENTRY_SIZE, nameLength());
  }

  public int valueOffset() {
    return Short.toUnsignedInt(buffer.getShort(entry + VALUE_OFFSET));
  }

  /** Where the value is in {@link #buffer}. */
  public int valueStart() {
    return base + valueOffset();
  }

  /** The inode that holds the value, or 0 if the region does. */
  public long valueInode() {
    return Integer.toUnsignedLong(buffer.getInt(entry + VALUE_INODE));
  }

  public long valueSize() {
    return Integer.toUnsignedLong(buffer.getInt(entry + VALUE_SIZE));
  }

  /** Whether the value, with its padding, lies in the region. An empty value lies nowhere. */
  public boolean valueFits() {
    return valueSize() == 0 || valueOffset() + ((valueSize() + 3) & ~3) <= regionSize();
  }

  /** Whether an inode is fit to be the one that {@link #valueInode} names. */
  public boolean isHeldBy(Inode holder) {
    return holder.has(Inode.ATTRIBUTE_VALUE)
        && holder.links() > 0
        && holder.size() == valueSize()
        && valueSize() > 0
        && valueSize() <= LARGEST_VALUE
        && !is(Known.INLINE_DATA);
  }

  public int hash() {
    return buffer.getInt(entry + HASH);
  }

  public void setHash(int hash) {
    buffer.putInt(entry + HASH, hash);
  }

  public void setName(int namespace, ByteBuffer name) {
    buffer.put(entry + NAME_LENGTH, (byte) name.limit()).put(entry + NAMESPACE, (byte) namespace);
    buffer.put(entry + ENTRY_SIZE, name, 0, name.limit());
  }

  /** Says where the value is: at an offset in the region, or in an inode. */
  public void setValue(int offset, long inode, long size) {
    buffer.putShort(entry + VALUE_OFFSET, (short) offset).putInt(entry + VALUE_INODE, (int) inode);
    buffer.putInt(entry + VALUE_SIZE, (int) size);
  }

  /** The hash of the name and of a value that {@link #valueFits}. Kernels differ in signedness. */
  public int computeHash(boolean signed) {
    int hash = nameHash(signed);
    int at = valueStart();
    int valueEnd = at + padded((int) valueSize());
    // Each word turns the hash by half, so two of them leave it as it was.
    long pairs = 0;
    for (; at + Long.BYTES <= valueEnd; at += Long.BYTES) {
      pairs ^= buffer.getLong(at);
    }
    hash ^= Integer.rotateLeft((int) pairs, 16) ^ (int) (pairs >>> 32);
    return at < valueEnd ? Integer.rotateLeft(hash, 16) ^ buffer.getInt(at) : hash;
  }

  /** The hash of the name and of the checksum of a value that is kept in an inode. */
  public int computeHash(boolean signed, int valueChecksum) {
    return Integer.rotateLeft(nameHash(signed), 16) ^ valueChecksum;
  }

  private int nameHash(boolean signed) {
    int hash = 0;
    for (int i = 0, length = nameLength(); i < length; i++) {
      byte letter = buffer.get(entry + ENTRY_SIZE + i);
      hash = Integer.rotateLeft(hash, 5) ^ (signed ? letter : Byte.toUnsignedInt(letter));
    }
    return hash;
  }

  /** Rounds up to the four bytes that entries and values are aligned to. */
  public static int padded(int size) {
    return (size + 3) & ~3;
  }
}
