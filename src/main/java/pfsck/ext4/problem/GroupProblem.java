package pfsck.ext4.problem;

/** Problems of group descriptors, bitmaps and the counts of each group. */
public enum GroupProblem implements Problem {
  DESCRIPTOR_CHECKSUM_WRONG(
      Risk.FILE_SYSTEM,
      "the descriptor of group {group} has checksum {0:x}, but its contents give {1:x}",
      "The descriptor changed after it was written. The kernel refuses to mount the file system for"
          + " writing."),
  DESCRIPTOR_PLACE_WRONG(
      Risk.FILE_SYSTEM,
      "the descriptor of group {group} puts a bitmap or its inode table at block {0}; the check"
          + " used block {1}, from a backup",
      "The primary descriptor is damaged, and a backup gives a place that fits."),
  BLOCK_BITMAP_MISPLACED(
      Risk.FILE_SYSTEM,
      "group {group} puts its block bitmap at block {0}, where it cannot be",
      "The place is outside the group or the file system, or other metadata is there, and no backup"
          + " gives a better one."),
  INODE_BITMAP_MISPLACED(
      Risk.FILE_SYSTEM,
      "group {group} puts its inode bitmap at block {0}, where it cannot be",
      "The place is outside the group or the file system, or other metadata is there, and no backup"
          + " gives a better one."),
  INODE_TABLE_MISPLACED(
      Risk.FILE_SYSTEM,
      "group {group} puts its inode table at block {0}, where it cannot be",
      "The place is outside the group or the file system, or other metadata is there, and no backup"
          + " gives a better one. The group's inodes could not be checked."),
  UNINIT_WITHOUT_FEATURE(
      Risk.TIDINESS,
      "group {group} has flags {0:x} and {1} unused inodes, but without descriptor checksums it may"
          + " be marked neither uninitialised nor unused",
      "Only uninit_bg and metadata_csum let a group stay uninitialised."),
  LAST_GROUP_UNINIT(
      Risk.TIDINESS,
      "the last group, {group}, is marked as having no block bitmap",
      "The last group's bitmap marks where the file system ends, so it is always written."),
  UNUSED_INODES_INVALID(
      Risk.OVERWRITE,
      "group {group} says that {0} inodes were never used, but at most {1} can be",
      "Inodes counted as never used may be zeroed or handed out again without a look."),
  BLOCKS_IN_UNINIT_GROUP(
      Risk.OVERWRITE,
      "group {group} is marked as having no blocks in use, but block {block} is",
      "The kernel does not read the bitmap of such a group, and takes all its data blocks as"
          + " free."),
  BLOCKS_MARKED_FREE(
      Risk.OVERWRITE,
      "the bitmap marks as free {0} blocks in use, from block {block}",
      "The kernel will give these blocks to the next file that needs them."),
  BLOCKS_LEAKED(
      Risk.SPACE,
      "the bitmap marks as in use {0} blocks that nothing uses, from block {block}",
      "The bitmap holds blocks that no inode and no metadata claims."),
  INODES_MARKED_FREE(
      Risk.OVERWRITE,
      "the bitmap marks as free {0} inodes in use, from {inode}",
      "The kernel will give these inodes to the next files that are created."),
  INODES_LEAKED(
      Risk.SPACE,
      "the bitmap marks as in use {0} inodes without links, from {inode}",
      "The bitmap holds inodes that have no links."),
  BLOCK_BITMAP_CHECKSUM_WRONG(
      Risk.OVERWRITE,
      "the block bitmap of group {group} should have checksum {0:x}, but its contents give {1:x}",
      "The bitmap or its descriptor changed after it was written. The kernel stops allocating in"
          + " the group."),
  INODE_BITMAP_CHECKSUM_WRONG(
      Risk.OVERWRITE,
      "the inode bitmap of group {group} should have checksum {0:x}, but its contents give {1:x}",
      "The bitmap or its descriptor changed after it was written. The kernel stops allocating in"
          + " the group."),
  BLOCK_BITMAP_PADDING_CLEAR(
      Risk.TIDINESS,
      "the block bitmap of group {group} has {0} bits, but bit {1} beyond them is clear",
      "The bits past the end of a group are set, so that they are never allocated."),
  INODE_BITMAP_PADDING_CLEAR(
      Risk.TIDINESS,
      "the inode bitmap of group {group} has {0} bits, but bit {1} beyond them is clear",
      "The bits past the end of a group are set, so that they are never allocated."),
  GROUP_FREE_BLOCKS_WRONG(
      Risk.SPACE,
      "group {group} counts {0} free blocks, but has {1}",
      "The descriptor's count differs from what the inodes leave free. Under bigalloc it counts"
          + " clusters."),
  GROUP_FREE_INODES_WRONG(
      Risk.SPACE,
      "group {group} counts {0} free inodes, but has {1}",
      "The descriptor's count differs from what its inode table holds."),
  GROUP_DIRECTORIES_WRONG(
      Risk.SPACE,
      "group {group} counts {0} directories, but has {1}",
      "The descriptor's count, which guides where new directories go, differs from what its inode"
          + " table holds.");

  private final Text text;

  GroupProblem(Risk risk, String message, String meaning) {
    text = new Text(risk, message, meaning);
  }

  @Override
  public Text text() {
    return text;
  }
}
