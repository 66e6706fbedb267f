package pfsck.check.state;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicReferenceArray;

/**
 * The encryption policy that each inode has, and the one that its directory demands, as small
 * numbers. Costs nothing where nothing is encrypted. Thread-safe.
 */
public final class EncryptionPolicies {
  public static final int NONE = 0;

  /** Already reported, so it is taken to match any other. */
  public static final int DAMAGED = -1;

  /** Of a version that we cannot compare. */
  public static final int NEWER = -2;

  /** The bytes of an encryption context before its nonce. */
  public record Policy(long head, long middle, long tail) {}

  private final Map<Policy, Integer> numbers = new ConcurrentHashMap<>();
  private final AtomicInteger last = new AtomicInteger();

  /** For each inode of an {@link InodeStates} page: its own policy, then the one demanded. */
  private final AtomicReferenceArray<AtomicIntegerArray> pages;

  EncryptionPolicies(int pageCount) {
    pages = new AtomicReferenceArray<>(pageCount);
  }

  public int number(Policy policy) {
    return numbers.computeIfAbsent(policy, unused -> last.incrementAndGet());
  }

  public void record(long inode, int policy) {
    page(inode).setRelease(slot(inode), policy);
  }

  /** Records a directory's demand, and says whether it agrees with those of other directories. */
  public boolean demand(long inode, int policy) {
    int before = page(inode).compareAndExchange(slot(inode) + 1, NONE, policy);
    return before == NONE || before == policy;
  }

  public int of(long inode) {
    return get(inode, slot(inode));
  }

  public int demandedOf(long inode) {
    return get(inode, slot(inode) + 1);
  }

  public boolean isTouched(int page) {
    return pages.get(page) != null;
  }

  /** Whether a file with one policy may be in a directory with another. */
  public static boolean suits(int file, int directory) {
    return file == directory || directory == NONE || directory == DAMAGED || file == DAMAGED;
  }

  private int get(long inode, int slot) {
    AtomicIntegerArray page = pages.get((int) (inode >>> InodeStates.PAGE_SHIFT));
    return page == null ? NONE : page.get(slot);
  }

  private static int slot(long inode) {
    return 2 * ((int) inode & (InodeStates.PAGE_SIZE - 1));
  }

  private AtomicIntegerArray page(long inode) {
    int at = (int) (inode >>> InodeStates.PAGE_SHIFT);
    if (pages.get(at) == null) {
      pages.compareAndSet(at, null, new AtomicIntegerArray(2 * InodeStates.PAGE_SIZE));
    }
    return pages.get(at);
  }
}
