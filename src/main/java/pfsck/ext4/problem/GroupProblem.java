package pfsck.ext4.problem;

import static pfsck.ext4.problem.Value.COUNT;
import static pfsck.ext4.problem.Value.EXPECTED;
import static pfsck.ext4.problem.Value.FLAGS;
import static pfsck.ext4.problem.Value.FOUND;
import static pfsck.ext4.problem.Value.MOST;
import static pfsck.ext4.problem.Value.OFFSET;

import java.util.List;

/** Problems of group descriptors, bitmaps and the counts of each group. */
public enum GroupProblem implements Problem {
  DESCRIPTOR_CHECKSUM_WRONG(
      Risk.FILE_SYSTEM,
      "the descriptor of group {group} has checksum {found:x}, but its contents give {expected:x}",
      "The descriptor changed after it was written. The kernel refuses to mount the file system for"
          + " writing.",
      FOUND,
      EXPECTED),
  DESCRIPTOR_PLACE_WRONG(
      Risk.FILE_SYSTEM,
      "the descriptor of group {group} puts a bitmap or its inode table at block {found}; the check"
          + " used block {expected}, from a backup",
      "The primary descriptor is damaged, and a backup gives a place that fits.",
      FOUND,
      EXPECTED),
  BLOCK_BITMAP_MISPLACED(
      Risk.FILE_SYSTEM,
      "group {group} puts its block bitmap at block {found}, where it cannot be",
      "The place is outside the group or the file system, or other metadata is there, and no backup"
          + " gives a better one.",
      FOUND),
  INODE_BITMAP_MISPLACED(
      Risk.FILE_SYSTEM,
      "group {group} puts its inode bitmap at block {found}, where it cannot be",
      "The place is outside the group or the file system, or other metadata is there, and no backup"
          + " gives a better one.",
      FOUND),
  INODE_TABLE_MISPLACED(
      Risk.FILE_SYSTEM,
      "group {group} puts its inode table at block {found}, where it cannot be",
      "The place is outside the group or the file system, or other metadata is there, and no backup"
          + " gives a better one. The group's inodes could not be checked.",
      FOUND),
  UNINIT_WITHOUT_FEATURE(
      Risk.TIDINESS,
      "group {group} has flags {flags:x} and {count} unused inode[s], but without descriptor"
          + " checksums it may be marked neither uninitialised nor unused",
      "A group is marked as partly or wholly uninitialised, which needs uninit_bg or"
          + " metadata_csum.",
      FLAGS,
      COUNT),
  LAST_GROUP_UNINIT(
      Risk.TIDINESS,
      "the last group, {group}, is marked as having no block bitmap",
      "The last group's bitmap is marked as never written. It should always be written, since it"
          + " marks where the file system ends."),
  UNUSED_INODES_INVALID(
      Risk.OVERWRITE,
      "group {group} counts {found} inode[s] as never used, but the most that it may count is"
          + " {most}",
      "The group counts too many inodes as never used. The kernel may zero those, or hand them out"
          + " again without a look.",
      FOUND,
      MOST),
  BLOCKS_IN_UNINIT_GROUP(
      Risk.OVERWRITE,
      "group {group} is marked as having no blocks in use, but block {block} is",
      "A group with blocks in use is marked as empty. The kernel does not read its bitmap, and"
          + " takes all its data blocks as free."),
  BLOCKS_MARKED_FREE(
      Risk.OVERWRITE,
      "the bitmap marks as free {count} block[s] in use, from block {block}",
      "Blocks that are in use are marked free, so the kernel will give them to the next file that"
          + " needs space.",
      COUNT),
  BLOCKS_LEAKED(
      Risk.SPACE,
      "the bitmap marks as in use {count} block[s] that nothing uses, from block {block}",
      "Blocks are marked as in use, but no inode and no metadata claims them.",
      COUNT),
  INODES_MARKED_FREE(
      Risk.OVERWRITE,
      "the bitmap marks as free {count} inode[s] in use, from {inode}",
      "Inodes that are in use are marked free, so the kernel will give them to the next files that"
          + " are created.",
      COUNT),
  INODES_LEAKED(
      Risk.SPACE,
      "the bitmap marks as in use {count} inode[s] without links, from {inode}",
      "Inodes are marked as in use, but have no links.",
      COUNT),
  BLOCK_BITMAP_CHECKSUM_WRONG(
      Risk.OVERWRITE,
      "the block bitmap of group {group} should have checksum {found:x}, but its contents give"
          + " {expected:x}",
      "The bitmap or its descriptor changed after it was written. The kernel stops allocating in"
          + " the group.",
      FOUND,
      EXPECTED),
  INODE_BITMAP_CHECKSUM_WRONG(
      Risk.OVERWRITE,
      "the inode bitmap of group {group} should have checksum {found:x}, but its contents give"
          + " {expected:x}",
      "The bitmap or its descriptor changed after it was written. The kernel stops allocating in"
          + " the group.",
      FOUND,
      EXPECTED),
  BLOCK_BITMAP_PADDING_CLEAR(
      Risk.TIDINESS,
      "the block bitmap of group {group} has {count} bits, but bit {offset} beyond them is clear",
      "A bit past the end of the group is clear. Those bits should be set, so that they are never"
          + " allocated.",
      COUNT,
      OFFSET),
  INODE_BITMAP_PADDING_CLEAR(
      Risk.TIDINESS,
      "the inode bitmap of group {group} has {count} bits, but bit {offset} beyond them is clear",
      "A bit past the end of the group is clear. Those bits should be set, so that they are never"
          + " allocated.",
      COUNT,
      OFFSET),
  GROUP_FREE_BLOCKS_WRONG(
      Risk.SPACE,
      "group {group} counts {found} free block[s], but has {expected}",
      "The descriptor's count differs from what the inodes leave free. Under bigalloc it counts"
          + " clusters.",
      FOUND,
      EXPECTED),
  GROUP_FREE_INODES_WRONG(
      Risk.SPACE,
      "group {group} counts {found} free inode[s], but has {expected}",
      "The descriptor's count differs from what its inode table holds.",
      FOUND,
      EXPECTED),
  GROUP_DIRECTORIES_WRONG(
      Risk.SPACE,
      "group {group} counts {found} director[y|ies], but has {expected}",
      "The descriptor's count, which guides where new directories go, differs from what its inode"
          + " table holds.",
      FOUND,
      EXPECTED);

  private final Text text;

  GroupProblem(Risk risk, String message, String meaning, Value... values) {
    text = new Text(risk, message, meaning, List.of(values));
  }

  @Override
  public Text text() {
    return text;
  }
}
