package pfsck.ext4.problem;

/** Problems of extent trees and indirect blocks, and of who owns a block. */
public enum MapProblem implements Problem {
  EXTENT_ROOT_INVALID(
      Risk.FILE,
      "{inode} has an invalid extent header: magic {0:x}, {1} entries, limit {2}, depth {3}",
      "The root of the tree that locates the file's blocks is malformed, so none of them can be"
          + " found."),
  EXTENT_NODE_INVALID(
      Risk.FILE,
      "extent block {block} of {inode} has an invalid header: magic {0:x}, {1} entries, limit {2},"
          + " depth {3} where {4} belongs",
      "A node of the tree is malformed, empty or at the wrong depth, so the blocks under it cannot"
          + " be found."),
  EXTENT_CHECKSUM_WRONG(
      Risk.FILE,
      "extent block {block} of {inode} has checksum {0:x}, but its contents give {1:x}",
      "The node changed after it was written, or belongs to another inode."),
  EXTENT_INDEX_WRONG(
      Risk.FILE,
      "extent block {block} of {inode} is indexed from logical block {0}, but starts at {1}",
      "An index entry repeats the first logical block of its child. Lookups go by the index."),
  EXTENT_EMPTY(
      Risk.FILE,
      "{inode} has an extent of length 0 at logical block {0}",
      "An extent maps at least one block."),
  EXTENT_OUTSIDE(
      Risk.FILE,
      "{inode} maps logical block {0} to {1} blocks from block {block}, but the file system has"
          + " {2}",
      "The extent lies partly or wholly outside the file system."),
  EXTENT_OUT_OF_ORDER(
      Risk.FILE,
      "{inode} has an extent of {1} blocks at logical block {0}, where only {2} up to {3} can be",
      "Extents are sorted, do not overlap, and stay within the range that the index above gives"
          + " them."),
  EXTENT_FLAG_MISSING(
      Risk.FILE,
      "{inode} holds an extent tree, but its flags, {0:x}, do not say so",
      "Without the flag the kernel reads the tree's root as block pointers."),
  EXTENT_TREE_TOO_DEEP(
      Risk.NONE,
      "{inode} has an extent tree of depth {0}, though no file needs more than {1}",
      "The tree is valid, but some kernels refuse one this deep."),
  EXTENT_TREES_LOOSE(
      Risk.NONE,
      "{0} extent trees could be narrower or shallower",
      "Deleting and merging extents leaves nodes partly empty. That costs a few blocks and nothing"
          + " else."),
  CLUSTER_MISALIGNED(
      Risk.FILE,
      "{inode} maps logical block {0} to block {block}, which breaks up a cluster of {1} blocks",
      "Under bigalloc, each logical cluster of a file lies in one physical cluster, at the same"
          + " offsets."),
  POINTERS_UNDER_BIGALLOC(
      Risk.FILE,
      "{inode} has block pointers (flags {0:x}), but under bigalloc a file has extents",
      "The kernel cannot allocate for such a file, so it cannot grow."),
  POINTER_OUTSIDE(
      Risk.FILE,
      "{inode} has {1} block pointers outside the file system's {2} blocks, the first to {block}"
          + " for logical block {0}",
      "A direct or indirect pointer is out of range."),
  TREE_BLOCK_INVALID(
      Risk.FILE,
      "{inode} looks for its map from logical block {0} in block {block}, which cannot hold it",
      "The block is outside the file system, holds fixed metadata, or appears twice in the same"
          + " tree."),
  BLOCKS_CLAIMED_TWICE(
      Risk.OVERWRITE,
      "{inode} uses {0} blocks from block {block} with more than one claim",
      "Each owner is reported. At most one of them has its own data there, and a write through one"
          + " changes the others."),
  BLOCKS_OVERLAP_METADATA(
      Risk.OVERWRITE,
      "{inode} uses {0} blocks from block {block}, where fixed metadata lies",
      "A write to the file would destroy a superblock, descriptors, a bitmap or an inode table.");

  private final Text text;

  MapProblem(Risk risk, String message, String meaning) {
    text = new Text(risk, message, meaning);
  }

  @Override
  public Text text() {
    return text;
  }
}
