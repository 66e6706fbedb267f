package pfsck.differential;

import static pfsck.differential.InodeSurvey.BLOCK_AREA;
import static pfsck.differential.InodeSurvey.CASEFOLDED;
import static pfsck.differential.InodeSurvey.ENCRYPTED;
import static pfsck.differential.InodeSurvey.INDEXED;
import static pfsck.differential.Structure.ENTRY;
import static pfsck.differential.Structure.ENTRY_HASH;
import static pfsck.differential.Structure.ENTRY_TAIL;
import static pfsck.differential.Structure.INDEX_COUNT;
import static pfsck.differential.Structure.INDEX_ENTRY;
import static pfsck.differential.Structure.INDEX_NODE;
import static pfsck.differential.Structure.INDEX_ROOT;
import static pfsck.differential.Structure.INDEX_TAIL;
import static pfsck.differential.Structure.INLINE_PARENT;

import java.util.Map;
import java.util.TreeMap;

/** Finds the entries and the index of one directory. */
final class DirectorySurvey {
  private static final int ROOT_COUNT = 0x20;
  private static final int NODE_COUNT = 8;

  private final Region inode;
  private final Survey survey;
  private final int seed;
  private final long flags;
  private final Map<Long, Long> unvisited = new TreeMap<>();

  DirectorySurvey(Region inode, int seed) {
    this.inode = inode;
    this.seed = seed;
    survey = inode.survey();
    flags = inode.u32(0x20);
  }

  void inline(int restStart, int restLength) {
    inode.mark(INLINE_PARENT, "", BLOCK_AREA);
    entries(inode, BLOCK_AREA + 4, BLOCK_AREA + 60, "inline");
    entries(inode, restStart, restStart + restLength, "inline attribute");
  }

  void blocks(Map<Long, Long> mapping) {
    unvisited.putAll(mapping);
    boolean indexed = (flags & INDEXED) != 0;
    if (indexed) {
      Region root = indexBlock(0, ROOT_COUNT);
      int levels = root.u8(0x1E);
      entries(root, 0, root.size(), "index root");
      root.mark(INDEX_ROOT, levels + " levels below", 0x18);
      index(root, ROOT_COUNT, levels);
    }
    int tail = survey.shape.metadataChecksums ? 12 : 0;
    for (long block : unvisited.values()) {
      long at = block * survey.shape.blockSize;
      Region leaf = survey.block(inode.inode(), block, survey.seals.directoryLeaf(seed, at));
      String role = indexed ? "indexed" : "linear";
      entries(leaf, 0, leaf.size() - tail, role);
      leaf.mark(ENTRY_TAIL, role, leaf.size() - tail, tail);
    }
  }

  private Region indexBlock(long logical, int countOffset) {
    long block = unvisited.remove(logical);
    long at = block * survey.shape.blockSize;
    return survey.block(inode.inode(), block, survey.seals.index(seed, at, countOffset));
  }

  private void index(Region node, int countOffset, int levelsBelow) {
    String role = (countOffset == ROOT_COUNT ? "root, " : "node, ") + levelsBelow + " levels below";
    node.mark(INDEX_COUNT, role, countOffset);
    if (survey.shape.metadataChecksums) {
      node.mark(INDEX_TAIL, role, countOffset + 8 * node.u16(countOffset));
    }
    int count = node.u16(countOffset + 2);
    for (int i = 0; i < count; i++) {
      int at = countOffset + 8 * i;
      if (i > 0) {
        node.mark(INDEX_ENTRY, role + (i == count - 1 ? ", last" : ""), at);
      }
      if (levelsBelow > 0) {
        Region child = indexBlock(node.u32(at + 4), NODE_COUNT);
        child.mark(INDEX_NODE, "", 0);
        index(child, NODE_COUNT, levelsBelow - 1);
      }
    }
  }

  private void entries(Region area, int start, int end, String place) {
    boolean encrypted = (flags & ENCRYPTED) != 0;
    boolean casefolded = (flags & CASEFOLDED) != 0;
    String where = place + (encrypted ? " encrypted" : "") + (casefolded ? " casefolded" : "");
    int at = start;
    while (at < end) {
      int stored = area.u16(at + 4);
      int length = stored == 0xFFFF || stored == 0 ? 0x1_0000 : stored;
      int nameLength = area.u8(at + 6);
      String name = area.text(at + 8, nameLength);
      boolean dots = name.equals(".") || name.equals("..");
      String what = area.u32(at) == 0 ? "unused" : dots ? name : "type " + area.u8(at + 7);
      String last = at + length >= end && !dots ? ", last" : "";
      area.markNamed(ENTRY, where + ", " + what + last, at, nameLength);
      if (encrypted && casefolded && !dots && area.u32(at) != 0) {
        area.mark(ENTRY_HASH, place, at + 8 + (nameLength + 3) / 4 * 4);
      }
      at += length;
    }
  }
}
