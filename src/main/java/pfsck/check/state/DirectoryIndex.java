package pfsck.check.state;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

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

  /** The lowest and highest hash of each leaf. Empty where holes leave nothing to certify. */
  private final long[] ranges;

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
    this.ranges = new long[broken ? 0 : (int) blocks];
  }

  public long directory() {
    return directory;
  }

  /** Where logical block 0 is, or 0 if it is missing. */
  public long rootBlock() {
    return rootBlock;
  }

  public int blocks() {
    return ranges.length;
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

  /** A leaf without names has its lowest above its highest. */
  public void setLeaf(long logical, long lowest, long highest) {
    if (logical < ranges.length) {
      ranges[(int) logical] = lowest << 32 | highest;
    }
  }

  public long lowest(int logical) {
    return ranges[logical] >>> 32;
  }

  public long highest(int logical) {
    return ranges[logical] & 0xFFFF_FFFFL;
  }

  /** Counts blocks as checked, and says whether the caller must now certify the index. */
  public boolean completes(int blocks) {
    return remaining.addAndGet(-blocks) == 0 && !broken;
  }
}
