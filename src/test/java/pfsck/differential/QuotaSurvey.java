package pfsck.differential;

import static pfsck.differential.Structure.QUOTA_ENTRY;
import static pfsck.differential.Structure.QUOTA_HEADER;
import static pfsck.differential.Structure.QUOTA_LEAF;
import static pfsck.differential.Structure.QUOTA_POINTER;

import java.util.Arrays;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import pfsck.differential.Site.Seal;

/** Finds the header, the four-level tree and the entries of one quota file. */
final class QuotaSurvey {
  private static final int BLOCK = 1024;
  private static final int ENTRY = 72;

  private final Survey survey;
  private final long inode;
  private final Map<Long, Long> mapping;
  private final Set<Long> leaves = new HashSet<>();

  QuotaSurvey(Survey survey, long inode, Map<Long, Long> mapping) {
    this.survey = survey;
    this.inode = inode;
    this.mapping = mapping;
  }

  void run() {
    block(0).mark(QUOTA_HEADER, "", 0);
    tree(1, 0);
  }

  private void tree(long number, int depth) {
    Region node = block(number);
    node.mark(QUOTA_POINTER, "empty", BLOCK - 8);
    for (int at = 0; at < BLOCK; at += 4) {
      long child = node.u32(at);
      if (child != 0) {
        node.mark(QUOTA_POINTER, "depth " + depth, at);
        if (depth < 3) {
          tree(child, depth + 1);
        } else if (leaves.add(child)) {
          leaf(block(child));
        }
      }
    }
  }

  private void leaf(Region leaf) {
    leaf.mark(QUOTA_LEAF, "", 0);
    for (int at = 16; at + ENTRY <= BLOCK; at += ENTRY) {
      boolean empty =
          Arrays.equals(leaf.bytes().array(), at, at + ENTRY, new byte[ENTRY], 0, ENTRY);
      leaf.mark(QUOTA_ENTRY, empty ? "empty" : leaf.u32(at) == 0 ? "root" : "used", at);
    }
  }

  private Region block(long number) {
    int size = survey.shape.blockSize;
    long position = number * BLOCK;
    long offset = mapping.get(position / size) * size + position % size;
    return survey.region(inode, offset, BLOCK, Seal.NONE);
  }
}
