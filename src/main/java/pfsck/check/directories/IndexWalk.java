package pfsck.check.directories;

import static pfsck.ext4.problem.DirectoryProblem.INDEX_CHILD_INVALID;
import static pfsck.ext4.problem.DirectoryProblem.INDEX_HASH_MISPLACED;
import static pfsck.ext4.problem.DirectoryProblem.INDEX_MISSES_BLOCKS;

import java.util.BitSet;
import java.util.Objects;
import pfsck.check.state.DirectoryIndex;
import pfsck.ext4.problem.Findings;

/**
 * Certifies a hashed index as a whole: a lookup of each name must arrive at the leaf that has it.
 */
final class IndexWalk {
  private static final long HIGHEST_HASH = 0xFFFF_FFFFL;

  private final DirectoryIndex index;
  private final Findings findings;
  private final BitSet reached;

  IndexWalk(DirectoryIndex index, Findings findings) {
    this.index = index;
    this.findings = findings;
    this.reached = new BitSet(index.blocks());
  }

  void certify() {
    reached.set(0);
    visit(0, Objects.requireNonNull(index.node(0)), index.levels(), 0, HIGHEST_HASH);
    int missed = index.blocks() - reached.cardinality();
    if (missed > 0) {
      findings.inInode(INDEX_MISSES_BLOCKS, index.directory(), reached.nextClearBit(0), missed);
    }
  }

  /** Both bounds are inclusive, since names with one hash may fill more than one leaf. */
  private void visit(int logical, int[] entries, int levels, long low, long high) {
    for (int i = 0; i < entries.length; i += 2) {
      long from = Math.max(low, Integer.toUnsignedLong(entries[i]));
      long to = i + 2 < entries.length ? Integer.toUnsignedLong(entries[i + 2]) : high;
      to = Math.min(to, high);
      int child = entries[i + 1];
      int[] node = index.node(child);
      if (child >= index.blocks() || reached.get(child) || (node != null) != (levels > 0)) {
        findings.inInode(INDEX_CHILD_INVALID, index.directory(), logical, child, index.blocks());
        continue;
      }
      reached.set(child);
      if (node != null) {
        visit(child, node, levels - 1, from, to);
      } else if (index.lowest(child) < from || index.highest(child) > to) {
        findings.inInode(
            INDEX_HASH_MISPLACED,
            index.directory(),
            child,
            index.lowest(child),
            index.highest(child),
            from,
            to);
      }
    }
  }
}
