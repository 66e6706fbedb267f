package pfsck.ext4.problem;

import static pfsck.ext4.problem.Value.COUNT;
import static pfsck.ext4.problem.Value.DEPTH;
import static pfsck.ext4.problem.Value.EXPECTED;
import static pfsck.ext4.problem.Value.FLAGS;
import static pfsck.ext4.problem.Value.FOUND;
import static pfsck.ext4.problem.Value.LEAST;
import static pfsck.ext4.problem.Value.LENGTH;
import static pfsck.ext4.problem.Value.LIMIT;
import static pfsck.ext4.problem.Value.LOGICAL;
import static pfsck.ext4.problem.Value.MAGIC;
import static pfsck.ext4.problem.Value.MOST;
import static pfsck.ext4.problem.Value.TOTAL;

import java.util.List;

/** Problems of extent trees and indirect blocks, and of who owns a block. */
public enum MapProblem implements Problem {
  EXTENT_ROOT_INVALID(
      Risk.FILE,
      "{inode} has an invalid extent header: magic {magic:x}, {count} entr[y|ies], limit {limit},"
          + " depth {depth}",
      "The root of the tree that locates the file's blocks is malformed, so none of them can be"
          + " found.",
      MAGIC,
      COUNT,
      LIMIT,
      DEPTH),
  EXTENT_NODE_INVALID(
      Risk.FILE,
      "extent block {block} of {inode} should be a node of depth {expected}, but its header has"
          + " magic {magic:x}, {count} entr[y|ies], limit {limit} and depth {depth}",
      "A node of the tree is malformed, empty or at the wrong depth, so the blocks under it cannot"
          + " be found.",
      MAGIC,
      COUNT,
      LIMIT,
      DEPTH,
      EXPECTED),
  EXTENT_CHECKSUM_WRONG(
      Risk.FILE,
      "extent block {block} of {inode} has checksum {found:x}, but its contents give {expected:x}",
      "The node changed after it was written, or belongs to another inode.",
      FOUND,
      EXPECTED),
  EXTENT_INDEX_WRONG(
      Risk.FILE,
      "extent block {block} of {inode} is indexed from logical block {found}, but starts at"
          + " {expected}",
      "An index entry gives another first logical block than its child does. Lookups go by the"
          + " index, so they can miss data.",
      FOUND,
      EXPECTED),
  EXTENT_EMPTY(
      Risk.FILE,
      "{inode} has an extent of length 0 at logical block {logical}",
      "An extent maps no blocks, and the kernel refuses it.",
      LOGICAL),
  EXTENT_OUTSIDE(
      Risk.FILE,
      "{inode} maps logical block {logical} to {length} block[s] from block {block}, but the file"
          + " system has only {total} blocks",
      "The extent lies partly or wholly outside the file system.",
      LOGICAL,
      LENGTH,
      TOTAL),
  EXTENT_OUT_OF_ORDER(
      Risk.FILE,
      "{inode} has an extent of {length} block[s] at logical block {logical}, but it must start at"
          + " {least} or later and end by {most}",
      "An extent comes out of order, overlaps the one before it, or leaves the range of logical"
          + " blocks that it may have.",
      LOGICAL,
      LENGTH,
      LEAST,
      MOST),
  EXTENT_FLAG_MISSING(
      Risk.FILE,
      "{inode} holds an extent tree, but its flags, {flags:x}, do not say so",
      "The inode lacks the extents flag, so the kernel reads the root of its tree as block"
          + " pointers.",
      FLAGS),
  EXTENT_TREE_TOO_DEEP(
      Risk.NONE,
      "{inode} has an extent tree of depth {depth}, though no file needs more than {most}",
      "The tree is valid, but some kernels refuse one this deep.",
      DEPTH,
      MOST),
  EXTENT_TREES_LOOSE(
      Risk.NONE,
      "{count} extent tree[s] could be narrower or shallower",
      "Deleting and merging extents leaves nodes partly empty. That costs a few blocks and nothing"
          + " else.",
      COUNT),
  CLUSTER_MISALIGNED(
      Risk.FILE,
      "{inode} maps logical block {logical} to block {block}, which breaks up a cluster of {length}"
          + " block[s]",
      "Under bigalloc, one logical cluster of the file is spread over several physical clusters, or"
          + " lies at the wrong offset in its own.",
      LOGICAL,
      LENGTH),
  POINTERS_UNDER_BIGALLOC(
      Risk.FILE,
      "{inode} has block pointers (flags {flags:x}), but under bigalloc a file has extents",
      "The kernel cannot allocate for such a file, so it cannot grow.",
      FLAGS),
  POINTER_OUTSIDE(
      Risk.FILE,
      "{inode} has {count} block pointer[s] outside the file system's {total} blocks; the first"
          + " leads logical block {logical} to block {block}",
      "A direct or indirect pointer is out of range.",
      LOGICAL,
      COUNT,
      TOTAL),
  TREE_BLOCK_INVALID(
      Risk.FILE,
      "{inode} keeps its map of logical block {logical} onwards in block {block}, which cannot hold"
          + " a map",
      "The block is outside the file system, holds fixed metadata, or appears twice in the same"
          + " tree.",
      LOGICAL),
  BLOCKS_CLAIMED_TWICE(
      Risk.OVERWRITE,
      "{inode} uses {count} block[s] from block {block} that [has|have] more than one claim",
      "More than one owner claims the same blocks, and each is reported. At most one of them has"
          + " its own data there, and a write through one changes the others.",
      COUNT),
  BLOCKS_OVERLAP_METADATA(
      Risk.OVERWRITE,
      "{inode} uses {count} block[s] from block {block}, where fixed metadata lies",
      "A write to the file would destroy a superblock, descriptors, a bitmap or an inode table.",
      COUNT);

  private final Text text;

  MapProblem(Risk risk, String message, String meaning, Value... values) {
    text = new Text(risk, message, meaning, List.of(values));
  }

  @Override
  public Text text() {
    return text;
  }
}
