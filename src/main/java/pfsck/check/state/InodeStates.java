package pfsck.check.state;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import pfsck.ext4.format.FileType;

/**
 * Two bytes for each inode, in pages made on first use: what pass 1 found there, and what the
 * entries that pass 2 read claim of it. Each is a type and a count, in the same encoding, so on a
 * healthy file system the two are equal. Counts that do not fit are kept by the workers.
 */
public final class InodeStates {
  public static final int PAGE_SHIFT = 13;
  public static final int PAGE_SIZE = 1 << PAGE_SHIFT;

  /** The count that stands for itself and all larger ones. */
  public static final int MANY = 31;

  // With no type, the count's place tells what else pass 1 found.
  public static final int FREE = 0;
  public static final int ATTRIBUTE_VALUE = 1;

  /** In use, and not to be judged by its names: reserved, or without a type. */
  public static final int EXEMPT = 2;

  /** Its part of the inode table could not be read. */
  public static final int UNKNOWN = 3;

  public static final int OPEN_DELETED = 4;

  /** What {@link #claim} returns: the count was full, so the caller must keep this reference. */
  public static final int OVERFLOWED = 1;

  /** What {@link #claim} returns: another entry gave another type. */
  public static final int DISPUTED = 2;

  private static final int TYPE_SHIFT = 5;
  private static final int PAGE_OCTETS = PAGE_SIZE / Long.BYTES;
  private static final byte[] NONE_FOUND = new byte[PAGE_SIZE];
  private static final long[] NONE_CLAIMED = new long[PAGE_OCTETS];
  private static final VarHandle PAGES = MethodHandles.arrayElementVarHandle(Object[].class);
  private static final VarHandle OCTETS = MethodHandles.arrayElementVarHandle(long[].class);

  private final byte[][] found;

  /** Each word is an octet: the bytes of eight inodes, lowest first. */
  private final long[][] claimed;

  InodeStates(long inodes) {
    found = new byte[(int) (inodes >> PAGE_SHIFT) + 1][];
    claimed = new long[found.length][];
  }

  public static int state(int type, int count) {
    return type << TYPE_SHIFT | (count < MANY ? count : MANY);
  }

  public static int type(int state) {
    return state >>> TYPE_SHIFT;
  }

  public static int count(int state) {
    return state & MANY;
  }

  /** Only the worker that checks an inode records it. */
  public void record(long inode, int state) {
    byte[] page = found[pageOf(inode)];
    if (page == null) {
      page = (byte[]) install(found, pageOf(inode), new byte[PAGE_SIZE]);
    }
    page[(int) inode & (PAGE_SIZE - 1)] = (byte) state;
  }

  /** Counts one entry that names an inode. Returns 0, or {@link #OVERFLOWED} and so on. */
  public int claim(long inode, int type) {
    int octet = (int) (inode >>> 3);
    long[] page = pageOfOctet(octet);
    int at = octet & (PAGE_OCTETS - 1);
    int shift = (int) inode << 3;
    while (true) {
      long word = page[at];
      int old = (int) (word >>> shift) & 0xFF;
      int known = type(old) == FileType.UNKNOWN ? type : type(old);
      int change = old ^ state(known, count(old) + 1);
      if (change == 0 || OCTETS.compareAndSet(page, at, word, word ^ (long) change << shift)) {
        return (count(old) == MANY ? OVERFLOWED : 0)
            | (type != FileType.UNKNOWN && type != known ? DISPUTED : 0);
      }
    }
  }

  /**
   * Records the first claims of several inodes of one octet, each with a count of one. Does nothing
   * and returns false if one has been claimed before, or if another thread interferes.
   */
  public boolean claimFirst(int octet, long states) {
    long[] page = pageOfOctet(octet);
    int at = octet & (PAGE_OCTETS - 1);
    long word = page[at];
    long theirBytes = (states & 0x0101_0101_0101_0101L) * 0xFF;
    return (word & theirBytes) == 0 && OCTETS.compareAndSet(page, at, word, word | states);
  }

  /** While pass 1 runs, an inode that it has just recorded may still read as {@link #FREE}. */
  public int found(long inode) {
    return Byte.toUnsignedInt(foundPage(pageOf(inode))[(int) inode & (PAGE_SIZE - 1)]);
  }

  public int claimed(long inode) {
    long word = claimedPage(pageOf(inode))[(int) (inode >>> 3) & (PAGE_OCTETS - 1)];
    return (int) (word >>> (inode << 3)) & 0xFF;
  }

  public boolean isDirectory(long inode) {
    return type(found(inode)) == FileType.DIRECTORY;
  }

  public int pages() {
    return found.length;
  }

  public boolean isTouched(int page) {
    return found[page] != null || claimed[page] != null;
  }

  public byte[] foundPage(int page) {
    byte[] bytes = found[page];
    return bytes == null ? NONE_FOUND : bytes;
  }

  /** Copies a page's claims in the form of {@link #foundPage}. */
  public void copyClaimed(int page, byte[] into) {
    ByteBuffer.wrap(into).order(ByteOrder.LITTLE_ENDIAN).asLongBuffer().put(claimedPage(page));
  }

  private long[] claimedPage(int page) {
    long[] octets = claimed[page];
    return octets == null ? NONE_CLAIMED : octets;
  }

  private static int pageOf(long inode) {
    return (int) (inode >>> PAGE_SHIFT);
  }

  private long[] pageOfOctet(int octet) {
    int at = octet >>> (PAGE_SHIFT - 3);
    long[] page = claimed[at];
    return page != null ? page : (long[]) install(claimed, at, new long[PAGE_OCTETS]);
  }

  /** Returns the page that another thread made first, if one did. */
  private static Object install(Object[] pages, int at, Object made) {
    Object other = PAGES.compareAndExchange(pages, at, (Object) null, made);
    return other == null ? made : other;
  }
}
