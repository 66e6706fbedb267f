package pfsck.check.state;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import pfsck.ext4.format.NameHash;

/**
 * What pass 2 has seen of one hashed directory, whose blocks may reach several workers in any
 * order. The worker that brings the last one certifies the whole with an {@code IndexWalk}.
 */
public final class DirectoryIndex {
  /** The hash version until some worker has seen the root. */
  public static final int UNSEEN = -2;

  /** An index cannot point to a block beyond this. */
  private static final int MAX_BLOCKS = 1 << 28;

  private final long directory;
  private final long rootBlock;
  private final AtomicLong remaining;

  /** 0 where holes leave nothing to certify. */
  private final int blocks;

  /**
   * For each hash version, the lowest hash, inverted, and the highest hash of each leaf. A leaf
   * that comes before the root may be described under every version.
   */
  private final long[] @Nullable [] ranges = new long[NameHash.SIPHASH + 1][];

  /** The hash and the child of each entry of a node, by the node's logical block. */
  private final Map<Integer, int[]> nodes = new ConcurrentHashMap<>(2);

  private volatile int hashVersion = UNSEEN;
  private volatile int levels;
  private volatile boolean broken;

  DirectoryIndex(long directory, long rootBlock, long blocks, boolean withoutHoles) {
    this.directory = directory;
    this.rootBlock = rootBlock;
    this.remaining = new AtomicLong(blocks);
    this.broken = !withoutHoles || blocks > MAX_BLOCKS;
    this.blocks = broken ? 0 : (int) blocks;
  }

  public long directory() {
    return directory;
  }

  /** Where logical block 0 is, or 0 if it is missing. */
  public long rootBlock() {
    return rootBlock;
  }

  public int blocks() {
    return blocks;
  }

  public int hashVersion() {
    return hashVersion;
  }

  public int levels() {
    return levels;
  }

  public void setRoot(int version, int interiorLevels) {
    levels = interiorLevels;
    hashVersion = version;
  }

  /** Records that a node has been reported, so that the tree as a whole cannot be judged. */
  public void giveUp() {
    broken = true;
  }

  public void setNode(long logical, int[] entries) {
    nodes.put((int) logical, entries);
  }

  public int @Nullable [] node(int logical) {
    return nodes.get(logical);
  }

  /** A leaf without names has its lowest above its highest. A negative version stands for none. */
  public synchronized void setLeaf(int version, long logical, long lowest, long highest) {
    if (version >= 0 && logical < blocks) {
      long[] known = ranges[version];
      if (known == null) {
        known = new long[blocks];
        ranges[version] = known;
      }
      known[(int) logical] = ~lowest << 32 | highest;
    }
  }

  public long lowest(int logical) {
    return ~range(logical) >>> 32;
  }

  public long highest(int logical) {
    return range(logical) & 0xFFFF_FFFFL;
  }

  private long range(int logical) {
    long[] known = ranges[hashVersion];
    return known == null ? 0 : known[logical];
  }

  /** Counts blocks as checked, and says whether the caller must now certify the index. */
  public boolean completes(int count) {
    return remaining.addAndGet(-count) == 0 && !broken;
  }
}
