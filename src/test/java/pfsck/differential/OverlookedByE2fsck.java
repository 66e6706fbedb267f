package pfsck.differential;

import static pfsck.differential.Difference.Ground.E2FSCK_OVERLOOKS;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_BLOCK_INVALID;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_VALUE_MISPLACED;
import static pfsck.ext4.problem.CauseProblem.GROUP_BIT_FLIPPED;
import static pfsck.ext4.problem.DirectoryProblem.DIRECTORY_LOOP;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_NAME_DUPLICATE;
import static pfsck.ext4.problem.DirectoryProblem.INDEX_HASH_MISPLACED;
import static pfsck.ext4.problem.GroupProblem.BLOCKS_IN_UNINIT_GROUP;
import static pfsck.ext4.problem.GroupProblem.BLOCKS_MARKED_FREE;
import static pfsck.ext4.problem.GroupProblem.BLOCK_BITMAP_CHECKSUM_WRONG;
import static pfsck.ext4.problem.GroupProblem.BLOCK_BITMAP_PADDING_CLEAR;
import static pfsck.ext4.problem.GroupProblem.DESCRIPTOR_CHECKSUM_WRONG;
import static pfsck.ext4.problem.GroupProblem.GROUP_FREE_BLOCKS_WRONG;
import static pfsck.ext4.problem.GroupProblem.INODE_BITMAP_CHECKSUM_WRONG;
import static pfsck.ext4.problem.GroupProblem.INODE_BITMAP_PADDING_CLEAR;
import static pfsck.ext4.problem.GroupProblem.LAST_GROUP_UNINIT;
import static pfsck.ext4.problem.GroupProblem.UNINIT_WITHOUT_FEATURE;
import static pfsck.ext4.problem.GroupProblem.UNUSED_INODES_INVALID;
import static pfsck.ext4.problem.InodeProblem.BAD_BLOCK_IN_METADATA;
import static pfsck.ext4.problem.InodeProblem.BLOCK_COUNT_WRONG;
import static pfsck.ext4.problem.InodeProblem.DIRECTORY_SIZE_WRONG;
import static pfsck.ext4.problem.InodeProblem.ENCRYPTION_POLICY_MISSING;
import static pfsck.ext4.problem.InodeProblem.INLINE_DATA_MISSING;
import static pfsck.ext4.problem.InodeProblem.INODE_EXTRA_SIZE_INVALID;
import static pfsck.ext4.problem.InodeProblem.INODE_FLAG_NEEDS_FEATURE;
import static pfsck.ext4.problem.InodeProblem.INODE_FLAG_WRONG_FOR_TYPE;
import static pfsck.ext4.problem.InodeProblem.INODE_FRAGMENT_SET;
import static pfsck.ext4.problem.InodeProblem.ORPHAN_LINK_STRAY;
import static pfsck.ext4.problem.InodeProblem.RESERVED_INODE_MODE_WRONG;
import static pfsck.ext4.problem.InodeProblem.RESERVED_INODE_NOT_EMPTY;
import static pfsck.ext4.problem.InodeProblem.RESIZE_INODE_INVALID;
import static pfsck.ext4.problem.InodeProblem.SIZE_TOO_SMALL;
import static pfsck.ext4.problem.InodeProblem.SYMLINK_INVALID;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_COMMIT_DAMAGED;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_LOG_DAMAGED;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_TARGET_OUTSIDE;
import static pfsck.ext4.problem.MapProblem.BLOCKS_CLAIMED_TWICE;
import static pfsck.ext4.problem.MapProblem.BLOCKS_OVERLAP_METADATA;
import static pfsck.ext4.problem.MapProblem.TREE_BLOCK_INVALID;
import static pfsck.ext4.problem.OrphanProblem.ORPHANS_PENDING;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_ENTRY_MISPLACED;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_ENTRY_MISSING;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_REFERENCE_OUTSIDE;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_TREE_INVALID;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_USAGE_WRONG;
import static pfsck.ext4.problem.SuperblockProblem.FEATURES_CONFLICT;
import static pfsck.ext4.problem.SuperblockProblem.RESERVED_DESCRIPTORS_UNOWNED;
import static pfsck.ext4.problem.SuperblockProblem.SUPERBLOCK_FIELD_INVALID;
import static pfsck.ext4.problem.SuperblockProblem.SYSTEM_INODE_NUMBER_STRAY;

import java.util.List;
import pfsck.ext4.problem.Problem;

/** The known differences where e2fsck exits 0 on damage that a mount need not meet. */
final class OverlookedByE2fsck {
  static final List<Difference> ALL =
      List.of(
          overlooked(
                  "A superblock field, a descriptor or the resize inode is wrong",
                  "e2fsck offers to fix it, but its exit status leaves out what it finds before"
                      + " pass 1.",
                  DESCRIPTOR_CHECKSUM_WRONG,
                  UNINIT_WITHOUT_FEATURE,
                  LAST_GROUP_UNINIT,
                  UNUSED_INODES_INVALID,
                  SUPERBLOCK_FIELD_INVALID,
                  RESERVED_DESCRIPTORS_UNOWNED,
                  FEATURES_CONFLICT,
                  SYSTEM_INODE_NUMBER_STRAY,
                  RESIZE_INODE_INVALID,
                  RESERVED_INODE_NOT_EMPTY)
              .leadingTo(BLOCKS_IN_UNINIT_GROUP, GROUP_BIT_FLIPPED)
              .in(
                  "superblock.",
                  "descriptor.",
                  "descriptor_high.",
                  "reserved_inode.",
                  "block_pointer.",
                  "indirect_pointer.")
              .e2fsckSaying("? no"),
          overlooked(
                  "The resize_inode feature and the resize inode contradict each other",
                  "e2fsck offers to make or clear the inode, and still exits 0.",
                  RESIZE_INODE_INVALID,
                  RESERVED_INODE_NOT_EMPTY)
              .leadingTo(RESERVED_INODE_MODE_WRONG, TREE_BLOCK_INVALID)
              .in("superblock.feature_compat")
              .e2fsckSaying("Resize inode not valid", "the resize inode is non-zero"),
          overlooked(
                  "The resize inode lists a wrong backup block",
                  "e2fsck reads only some of its lists. The kernel needs all of them to grow the"
                      + " file system.",
                  RESIZE_INODE_INVALID)
              .in("indirect_pointer."),
          overlooked(
                  "The resize inode has an impossible extra size, or is marked as an attribute's"
                      + " value",
                  "The kernel must load it to grow the file system.",
                  INODE_EXTRA_SIZE_INVALID,
                  INODE_FLAG_NEEDS_FEATURE,
                  INODE_FLAG_WRONG_FOR_TYPE)
              .in("inode_extra.extra_isize", "reserved_inode.flags")
              .when(Outcome::isResizeInode),
          overlooked(
                  "A quota file's tree or its lists of free space are damaged",
                  "The kernel fails when it next looks up, adds or removes an id there, or loses"
                      + " its usage.",
                  QUOTA_TREE_INVALID,
                  QUOTA_ENTRY_MISPLACED)
              .in(
                  "quota_header.free_blk",
                  "quota_header.free_entry",
                  "quota_pointer.",
                  "quota_leaf.",
                  "quota_entry.id"),
          overlooked(
                  "Orphans wait, and one of them or a quota file has a wrong block count, owner or"
                      + " deletion time",
                  "e2fsck writes the quota files afresh as it releases the orphans, and says"
                      + " nothing.",
                  BLOCK_COUNT_WRONG,
                  QUOTA_USAGE_WRONG,
                  ORPHAN_LINK_STRAY)
              .when(
                  outcome ->
                      outcome.found(ORPHANS_PENDING)
                          && outcome.fault().site().role().matches("quota|.* orphan")),
          overlooked(
                  "A reserved inode that has no role has flags or a type that it cannot have",
                  "e2fsck looks at only some of them in such an inode.",
                  INODE_FLAG_NEEDS_FEATURE,
                  INODE_FLAG_WRONG_FOR_TYPE,
                  INLINE_DATA_MISSING,
                  SYMLINK_INVALID)
              .in("reserved_inode.flags", "reserved_inode.mode")
              .when(outcome -> outcome.fault().site().role().startsWith("inode ")),
          overlooked(
                  "On a file system of the Hurd, a symlink or the root has a wrong block count",
                  "e2fsck checks no block count there. Linux tells by the count where a link's"
                      + " target is.",
                  BLOCK_COUNT_WRONG)
              .when(outcome -> outcome.tried().base().name().equals("ext2-hurd")),
          overlooked(
                  "The end mark of the attributes in an inode is overwritten",
                  "It then reads as an attribute with no value, whose offset e2fsck does not"
                      + " check.",
                  ATTRIBUTE_VALUE_MISPLACED)
              .in("attribute_end.zero"),
          overlooked(
                  "On a file system of the Hurd, a special file or short symlink names a translator"
                      + " block that is not its own",
                  "e2fsck looks for a translator only in an inode that has a map of blocks.",
                  BLOCKS_MARKED_FREE,
                  BLOCKS_CLAIMED_TWICE,
                  BLOCKS_OVERLAP_METADATA)
              .leadingTo(GROUP_FREE_BLOCKS_WRONG)
              .in("inode.version")
              .when(outcome -> outcome.tried().base().name().equals("ext2-hurd")),
          overlooked(
                  "An encryption policy lies in an unknown namespace",
                  "e2fsck finds it by its name alone. The kernel does not, and cannot decrypt the"
                      + " file.",
                  ENCRYPTION_POLICY_MISSING)
              .in("attribute.name_index")
              .when(outcome -> outcome.fault().before() == 9),
          overlooked(
                  "A directory that lies in its inode has the same name twice",
                  "e2fsck reports the name, and still exits 0.",
                  ENTRY_NAME_DUPLICATE)
              .in("entry.name")
              .e2fsckSaying("Duplicate entry"),
          overlooked(
                  "Orphans wait, and a quota file's tree or map is damaged",
                  "e2fsck writes the quota files afresh as it releases the orphans, and says"
                      + " nothing.",
                  QUOTA_REFERENCE_OUTSIDE,
                  QUOTA_ENTRY_MISSING,
                  QUOTA_ENTRY_MISPLACED,
                  QUOTA_USAGE_WRONG)
              .leadingTo(SIZE_TOO_SMALL)
              .when(
                  outcome ->
                      outcome.isIn("quota_pointer.")
                          || outcome.fault().site().role().startsWith("quota root"))
              .when(outcome -> outcome.found(ORPHANS_PENDING)),
          overlooked(
                  "Two reserved inodes share a block",
                  "e2fsck lists the block, offers no fix and exits 0.",
                  BLOCKS_CLAIMED_TWICE)
              .e2fsckSaying("There are 0 inodes containing multiply-claimed"),
          overlooked(
                  "A bad block lies on the descriptors, under bigalloc with 1 KiB blocks",
                  "e2fsck does not recognise the block.",
                  BAD_BLOCK_IN_METADATA)
              .e2fsckSaying("Programming error"),
          overlooked(
                  "A bad block lies on the inode table of a group that has no inodes yet",
                  "e2fsck does not compare bad blocks with such a table, which the kernel will use"
                      + " later.",
                  BAD_BLOCK_IN_METADATA)
              .when(outcome -> outcome.fault().site().inode() == 1 && !outcome.e2fsckSays("? no")),
          overlooked(
                  "A bitmap marks another group's bitmaps or inode table as free",
                  "If that group is uninitialised, e2fsck sets the bits itself before it compares.",
                  BLOCKS_MARKED_FREE)
              .leadingTo(BLOCK_BITMAP_CHECKSUM_WRONG)
              .in("block_bitmap.bits"),
          overlooked(
                  "A bitmap's checksum or padding is wrong, and orphans wait",
                  "e2fsck rewrites the bitmaps as it releases the orphans, and says nothing.",
                  BLOCK_BITMAP_CHECKSUM_WRONG,
                  INODE_BITMAP_CHECKSUM_WRONG,
                  BLOCK_BITMAP_PADDING_CLEAR,
                  INODE_BITMAP_PADDING_CLEAR)
              .when(outcome -> outcome.found(ORPHANS_PENDING)),
          overlooked(
                  "A symlink with inline data has a wrong block count or attribute block",
                  "e2fsck does not look at the blocks of such a link.",
                  BLOCK_COUNT_WRONG,
                  ATTRIBUTE_BLOCK_INVALID)
              .in("inode.blocks_lo", "inode.blocks_high", "inode.file_acl_lo")
              .when(outcome -> outcome.fault().site().role().contains("symlink inline")),
          overlooked(
                  "An orphan or a value inode has a fragment address",
                  "e2fsck judges the field only in an inode that a directory names.",
                  INODE_FRAGMENT_SET)
              .in("inode.faddr")
              .when(outcome -> outcome.fault().site().role().matches(".*(value|orphan)")),
          overlooked(
                  "A directory's size is too large by a multiple of 2^32 blocks",
                  "e2fsck drops the top bits of the size.",
                  DIRECTORY_SIZE_WRONG)
              .in("inode.size_high"),
          overlooked(
                  "Directories form a loop, with matching link counts",
                  "They cannot be reached from the root.",
                  DIRECTORY_LOOP)
              .beyondOneField(),
          overlooked(
                  "A leaf's names lie outside the hashes that the index gives two levels above it",
                  "e2fsck compares a leaf only with its parent. Lookups of those names may fail.",
                  INDEX_HASH_MISPLACED)
              .in("index_entry.hash")
              .when(outcome -> outcome.fault().site().role().matches(".*, [12] levels.*")),
          overlooked(
                  "Committed transactions are damaged, or write outside the device",
                  "e2fsck drops them or makes the image longer, and exits 0.",
                  JOURNAL_TARGET_OUTSIDE,
                  JOURNAL_LOG_DAMAGED,
                  JOURNAL_COMMIT_DAMAGED)
              .leadingTo(
                  BLOCK_BITMAP_CHECKSUM_WRONG, INODE_BITMAP_CHECKSUM_WRONG, GROUP_FREE_BLOCKS_WRONG)
              .when(outcome -> outcome.fault().target().startsWith("journal_")));

  private OverlookedByE2fsck() {}

  private static Difference overlooked(String situation, String reason, Problem... findings) {
    return new Difference(E2FSCK_OVERLOOKS, situation, reason, findings);
  }
}
