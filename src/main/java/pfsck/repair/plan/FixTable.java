package pfsck.repair.plan;

import pfsck.ext4.problem.AttributeProblem;
import pfsck.ext4.problem.CauseProblem;
import pfsck.ext4.problem.DirectoryProblem;
import pfsck.ext4.problem.GroupProblem;
import pfsck.ext4.problem.InodeProblem;
import pfsck.ext4.problem.JournalProblem;
import pfsck.ext4.problem.MapProblem;
import pfsck.ext4.problem.MediaProblem;
import pfsck.ext4.problem.OrphanProblem;
import pfsck.ext4.problem.Problem;
import pfsck.ext4.problem.QuotaProblem;
import pfsck.ext4.problem.SuperblockProblem;

/**
 * The fix for each problem in the catalogue. No switch has a default, so a new problem does not
 * compile until it has one. {@link Diagnosis} picks another where the evidence points to a cause.
 */
final class FixTable {
  private FixTable() {}

  static Fix of(Problem problem) {
    if (problem instanceof SuperblockProblem each) {
      return ofSuperblock(each);
    } else if (problem instanceof GroupProblem each) {
      return ofGroup(each);
    } else if (problem instanceof InodeProblem each) {
      return ofInode(each);
    } else if (problem instanceof MapProblem each) {
      return ofMap(each);
    } else if (problem instanceof AttributeProblem each) {
      return ofAttribute(each);
    } else if (problem instanceof DirectoryProblem each) {
      return ofDirectory(each);
    } else if (problem instanceof JournalProblem each) {
      return ofJournal(each);
    } else if (problem instanceof OrphanProblem each) {
      return ofOrphan(each);
    } else if (problem instanceof CauseProblem) {
      return problem == CauseProblem.CHECKSUM_SEED_WRONG ? Fix.ADOPT_SEED : Fix.CORRECT_BIT;
    } else if (problem instanceof QuotaProblem) {
      return Fix.REBUILD_QUOTA;
    } else if (problem instanceof MediaProblem) {
      // What cannot be read cannot be saved for an undo, and a failing disk is to be copied first.
      return Fix.LEAVE;
    }
    throw new IllegalArgumentException("no fix is known for " + problem.code());
  }

  private static Fix ofSuperblock(SuperblockProblem problem) {
    return switch (problem) {
      case SUPERBLOCK_MAGIC_WRONG, SUPERBLOCK_CHECKSUM_WRONG, SUPERBLOCK_GEOMETRY_INVALID ->
          Fix.RESTORE_SUPERBLOCK;
      case SUPERBLOCK_FIELD_INVALID, FEATURES_CONFLICT, RESERVED_DESCRIPTORS_UNOWNED ->
          Fix.MEND_SUPERBLOCK;
      case SYSTEM_INODE_NUMBER_STRAY -> Fix.FORGET_INODE_NUMBER;
      case KERNEL_RECORDED_ERRORS, FREE_BLOCKS_SUMMARY_STALE, FREE_INODES_SUMMARY_STALE ->
          Fix.MARK_CHECKED;
      case MMP_BLOCK_MISPLACED, MMP_MAGIC_WRONG, MMP_CHECKSUM_WRONG -> Fix.REBUILD_MMP;
      case FEATURES_UNUSUAL, GROUP_SIZE_UNALIGNED, CLAIMS_EXCEED_DEVICE -> Fix.LEAVE;
    };
  }

  private static Fix ofGroup(GroupProblem problem) {
    return switch (problem) {
      case DESCRIPTOR_PLACE_WRONG -> Fix.RESTORE_DESCRIPTOR;
      case DESCRIPTOR_CHECKSUM_WRONG,
          UNINIT_WITHOUT_FEATURE,
          LAST_GROUP_UNINIT,
          UNUSED_INODES_INVALID ->
          Fix.MEND_DESCRIPTOR;
      case BLOCK_BITMAP_MISPLACED, INODE_BITMAP_MISPLACED -> Fix.PLACE_BITMAP;
      case INODE_TABLE_MISPLACED -> Fix.PLACE_INODE_TABLE;
      case BLOCKS_IN_UNINIT_GROUP,
          BLOCKS_MARKED_FREE,
          BLOCKS_LEAKED,
          INODES_MARKED_FREE,
          INODES_LEAKED,
          BLOCK_BITMAP_CHECKSUM_WRONG,
          INODE_BITMAP_CHECKSUM_WRONG,
          BLOCK_BITMAP_PADDING_CLEAR,
          INODE_BITMAP_PADDING_CLEAR,
          GROUP_FREE_BLOCKS_WRONG,
          GROUP_FREE_INODES_WRONG,
          GROUP_DIRECTORIES_WRONG ->
          Fix.RECOUNT_GROUP;
    };
  }

  private static Fix ofInode(InodeProblem problem) {
    return switch (problem) {
      case INODE_CHECKSUM_WRONG -> Fix.SET_CHECKSUM;
      case FREE_INODE_CHECKSUM_WRONG, DELETION_TIME_MISSING, ORPHAN_LINK_STRAY -> Fix.MARK_DELETED;
      case INODE_MODE_INVALID, RESERVED_INODE_MODE_WRONG -> Fix.RESTORE_TYPE;
      case INODE_EXTRA_SIZE_INVALID,
          INODE_FRAGMENT_SET,
          INODE_FLAG_NEEDS_FEATURE,
          INODE_FLAG_WRONG_FOR_TYPE,
          SPECIAL_FILE_FLAGS_ODD,
          SPECIAL_FILE_HAS_SIZE,
          INODE_TRANSLATOR_OUTSIDE,
          VERITY_DATA_MISSING,
          DELETION_TIME_SET ->
          Fix.MEND_FIELDS;
      case INODE_FLAGS_CONFLICT, INLINE_DATA_MISSING -> Fix.RESTORE_LAYOUT;
      case ROOT_NOT_DIRECTORY -> Fix.RESTORE_ROOT;
      case RESERVED_INODE_NOT_EMPTY -> Fix.CLEAR_INODE;
      case RESIZE_INODE_INVALID -> Fix.REBUILD_RESIZE_INODE;
      case BAD_BLOCKS_INODE_INVALID -> Fix.MEND_BAD_BLOCKS;
      case BAD_BLOCK_IN_METADATA -> Fix.MOVE_OFF_BAD_BLOCK;
      case SIZE_TOO_SMALL, SIZE_TOO_LARGE -> Fix.SET_SIZE;
      case SIZE_NEEDS_LARGE_FILE, LINK_COUNT_NEEDS_DIR_NLINK -> Fix.ENABLE_FEATURE;
      case DIRECTORY_SIZE_WRONG -> Fix.REWRITE_DIRECTORY;
      case BLOCK_COUNT_WRONG -> Fix.SET_BLOCK_COUNT;
      case SYMLINK_INVALID -> Fix.MEND_SYMLINK;
      case ENCRYPTION_POLICY_MISSING, ENCRYPTION_POLICY_INVALID -> Fix.MEND_ENCRYPTION;
      case INODE_UNATTACHED -> Fix.RECONNECT;
      case LINK_COUNT_WRONG, LINK_COUNT_TOO_LOW -> Fix.SET_LINKS;
      case OPEN_DELETED_FILE_ASSUMED, BAD_BLOCK_IN_BACKUP -> Fix.LEAVE;
    };
  }

  private static Fix ofMap(MapProblem problem) {
    return switch (problem) {
      case EXTENT_ROOT_INVALID,
          EXTENT_NODE_INVALID,
          EXTENT_CHECKSUM_WRONG,
          EXTENT_INDEX_WRONG,
          EXTENT_EMPTY,
          EXTENT_OUTSIDE,
          EXTENT_OUT_OF_ORDER,
          EXTENT_TREE_TOO_DEEP,
          POINTERS_UNDER_BIGALLOC,
          POINTER_OUTSIDE,
          TREE_BLOCK_INVALID ->
          Fix.REBUILD_MAP;
      case EXTENT_FLAG_MISSING -> Fix.RESTORE_LAYOUT;
      case CLUSTER_MISALIGNED, BLOCKS_CLAIMED_TWICE, BLOCKS_OVERLAP_METADATA -> Fix.COPY_BLOCKS;
      case EXTENT_TREES_LOOSE -> Fix.LEAVE;
    };
  }

  private static Fix ofAttribute(AttributeProblem problem) {
    return switch (problem) {
      case ATTRIBUTE_BLOCK_OUTSIDE,
          ATTRIBUTE_BLOCK_NEEDS_FEATURE,
          ATTRIBUTE_BLOCK_INVALID,
          ATTRIBUTE_BLOCK_CHECKSUM_WRONG,
          ATTRIBUTE_BLOCK_CLAIMED_TWICE ->
          Fix.MEND_ATTRIBUTE_BLOCK;
      case ATTRIBUTE_LIST_OVERRUNS,
          ATTRIBUTE_VALUE_MISPLACED,
          ATTRIBUTE_HASH_WRONG,
          ATTRIBUTE_NAMESPACE_MISSING,
          ATTRIBUTE_NAME_INVALID,
          ATTRIBUTE_VALUE_INODE_INVALID,
          VALUE_INODE_CHECKSUM_WRONG ->
          Fix.MEND_ATTRIBUTES;
      case ATTRIBUTE_BLOCK_REFERENCES_WRONG,
          ATTRIBUTE_BLOCK_REFERENCES_TOO_LOW,
          VALUE_INODE_REFERENCES_WRONG ->
          Fix.SET_USERS;
      case VALUE_INODE_HAS_ATTRIBUTES -> Fix.MEND_FIELDS;
      case VALUE_INODE_UNUSED -> Fix.RECONNECT;
    };
  }

  private static Fix ofDirectory(DirectoryProblem problem) {
    return switch (problem) {
      case DIRECTORY_EMPTY,
          DIRECTORY_HOLE,
          DIRECTORY_TOO_LARGE,
          DIRECTORY_UNWRITTEN,
          ENTRY_LENGTH_INVALID,
          DOT_INVALID,
          DOT_DOT_INVALID,
          ENTRY_EXTRA_DOT,
          ENTRY_NAME_INVALID,
          ENTRY_NAME_DUPLICATE,
          ENTRY_INODE_INVALID,
          ENTRY_NAMES_FREE_INODE,
          ENTRY_NAMES_UNUSED_INODE,
          ENTRY_NAMES_VALUE_INODE,
          ENTRY_POLICY_MISMATCH,
          DIRECTORY_HARD_LINK ->
          Fix.REBUILD_DIRECTORY;
      case DIRECTORY_CHECKSUM_MISSING,
          DIRECTORY_CHECKSUM_WRONG,
          ENTRY_TYPE_WRONG,
          ENTRY_TYPE_MISSING,
          INDEX_ROOT_INVALID,
          INDEX_COUNT_INVALID,
          INDEX_CHECKSUM_WRONG,
          INDEX_OUT_OF_ORDER,
          INDEX_CHILD_INVALID,
          INDEX_MISSES_BLOCKS,
          INDEX_HASH_MISPLACED ->
          Fix.REWRITE_DIRECTORY;
      case DOT_DOT_WRONG -> Fix.SET_PARENT;
      case DIRECTORY_UNATTACHED, DIRECTORY_LOOP -> Fix.RECONNECT;
      case LOST_FOUND_MISSING -> Fix.MAKE_LOST_FOUND;
    };
  }

  private static Fix ofJournal(JournalProblem problem) {
    return switch (problem) {
      case JOURNAL_PENDING,
          JOURNAL_FAST_COMMITS_PENDING,
          JOURNAL_RECORDS_ERROR,
          JOURNAL_DEVICE_STRAY,
          JOURNAL_BOUNDS_ODD,
          JOURNAL_VERSION_TOO_OLD,
          JOURNAL_FAST_COMMIT_ROOM_MISSING,
          JOURNAL_UUID_STRAY,
          JOURNAL_RECOVERY_WITHOUT_JOURNAL,
          JOURNAL_USERS_WRONG ->
          Fix.RECOVER;
      case JOURNAL_PENDING_UNFLAGGED,
          JOURNAL_INODE_DAMAGED,
          JOURNAL_COMMIT_DAMAGED,
          JOURNAL_LOG_DAMAGED,
          JOURNAL_COPY_DAMAGED,
          JOURNAL_TARGET_OUTSIDE,
          JOURNAL_FAST_COMMIT_DIRECTORY_DAMAGED,
          JOURNAL_FAST_COMMIT_UNUSABLE ->
          Fix.RECOVER_WHAT_IS_LEFT;
      case JOURNAL_UNUSED, JOURNAL_DEVICE_CHECKSUM_WRONG -> Fix.MEND_SUPERBLOCK;
      case JOURNAL_INODE_UNUSABLE,
          JOURNAL_MISSING,
          JOURNAL_HEADER_WRONG,
          JOURNAL_CHECKSUM_WRONG,
          JOURNAL_FIELD_WRONG ->
          Fix.REBUILD_JOURNAL;
      case JOURNAL_NOT_READ, JOURNAL_OLD_HEADER_NOT_BLANK -> Fix.LEAVE;
    };
  }

  private static Fix ofOrphan(OrphanProblem problem) {
    return switch (problem) {
      case ORPHANS_PENDING, ORPHAN_NOT_IN_USE, ORPHAN_LISTED_TWICE, ORPHAN_FLAG_STRAY ->
          Fix.RECOVER;
      case ORPHAN_DAMAGED -> Fix.RECOVER_WHAT_IS_LEFT;
      case ORPHAN_FILE_WITHOUT_JOURNAL -> Fix.DROP_ORPHAN_FILE;
      case ORPHAN_FILE_MISSING,
          ORPHAN_FILE_SIZE_WRONG,
          ORPHAN_FILE_TOO_LARGE,
          ORPHAN_BLOCK_MAGIC_WRONG,
          ORPHAN_BLOCK_CHECKSUM_WRONG,
          ORPHAN_BLOCK_NOT_EMPTY ->
          Fix.REBUILD_ORPHAN_FILE;
    };
  }
}
