package pfsck.check;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import pfsck.format.FileType;

/**
 * Two bytes for each inode, in pages made on first use: what pass 1 found there, and what the
 * entries that pass 2 read claim of it. Each is a type and a count, in the same encoding, so on a
 * healthy file system the two are equal. Counts that do not fit are kept by the workers.
 */
final class InodeStates {
  static final int PAGE_SHIFT = 13;
  static final int PAGE_SIZE = 1 << PAGE_SHIFT;

  /** The count that stands for itself and all larger ones. */
  static final int MANY = 31;

  // With no type, the count's place tells what else pass 1 found.
  static final int FREE = 0;
  static final int ATTRIBUTE_VALUE = 1;

  /** In use, and not to be judged by its names: reserved, or without a type. */
  static final int EXEMPT = 2;

  /** Its part of the inode table could not be read. */
  static final int UNKNOWN = 3;

  static final int OPEN_DELETED = 4;

  /** What {@link #claim} returns: the count was full, so the caller must keep this reference. */
  static final int OVERFLOWED = 1;

  /** What {@link #claim} returns: another entry gave another type. */
  static final int DISPUTED = 2;

  private static final int TYPE_SHIFT = 5;
  private static final byte[] UNTOUCHED = new byte[PAGE_SIZE];
  private static final VarHandle PAGES = MethodHandles.arrayElementVarHandle(byte[][].class);
  private static final VarHandle BYTES = MethodHandles.arrayElementVarHandle(byte[].class);

  private final byte[][] found;
  private final byte[][] claimed;

  InodeStates(long inodes) {
    found = new byte[(int) (inodes >> PAGE_SHIFT) + 1][];
    claimed = new byte[found.length][];
  }

  static int state(int type, int count) {
    return type << TYPE_SHIFT | Math.min(count, MANY);
  }

  static int type(int state) {
    return state >>> TYPE_SHIFT;
  }

  static int count(int state) {
    return state & MANY;
  }

  /** Only the worker that checks an inode records it. */
  void record(long inode, int state) {
    page(found, inode)[(int) inode & (PAGE_SIZE - 1)] = (byte) state;
  }

  /** Counts one entry that names an inode. Returns 0, or {@link #OVERFLOWED} and so on. */
  int claim(long inode, int type) {
    byte[] page = page(claimed, inode);
    int at = (int) inode & (PAGE_SIZE - 1);
    if (BYTES.compareAndSet(page, at, (byte) 0, (byte) state(type, 1))) {
      return 0;
    }
    return claimAgain(page, at, type);
  }

  private static int claimAgain(byte[] page, int at, int type) {
    while (true) {
      byte stored = (byte) BYTES.getVolatile(page, at);
      int old = Byte.toUnsignedInt(stored);
      int known = type(old) == FileType.UNKNOWN ? type : type(old);
      int next = state(known, count(old) + 1);
      if (next == old || BYTES.compareAndSet(page, at, stored, (byte) next)) {
        return (count(old) == MANY ? OVERFLOWED : 0)
            | (type != FileType.UNKNOWN && type != known ? DISPUTED : 0);
      }
    }
  }

  /** While pass 1 runs, an inode that it has just recorded may still read as {@link #FREE}. */
  int found(long inode) {
    return Byte.toUnsignedInt(foundPage(pageOf(inode))[(int) inode & (PAGE_SIZE - 1)]);
  }

  int claimed(long inode) {
    return Byte.toUnsignedInt(claimedPage(pageOf(inode))[(int) inode & (PAGE_SIZE - 1)]);
  }

  boolean isDirectory(long inode) {
    return type(found(inode)) == FileType.DIRECTORY;
  }

  int pages() {
    return found.length;
  }

  boolean isTouched(int page) {
    return found[page] != null || claimed[page] != null;
  }

  byte[] foundPage(int page) {
    byte[] bytes = found[page];
    return bytes == null ? UNTOUCHED : bytes;
  }

  byte[] claimedPage(int page) {
    byte[] bytes = claimed[page];
    return bytes == null ? UNTOUCHED : bytes;
  }

  private static int pageOf(long inode) {
    return (int) (inode >>> PAGE_SHIFT);
  }

  private static byte[] page(byte[][] pages, long inode) {
    byte[] page = pages[pageOf(inode)];
    return page != null ? page : make(pages, pageOf(inode));
  }

  private static byte[] make(byte[][] pages, int at) {
    byte[] made = new byte[PAGE_SIZE];
    byte[] other = (byte[]) PAGES.compareAndExchange(pages, at, (byte[]) null, made);
    return other == null ? made : other;
  }
}
