package pfsck.differential;

import static pfsck.differential.Difference.Ground.KERNEL_REFUSES;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_BLOCK_NEEDS_FEATURE;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_BLOCK_OUTSIDE;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_BLOCK_REFERENCES_WRONG;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_LIST_OVERRUNS;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_NAME_INVALID;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_VALUE_INODE_INVALID;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_VALUE_MISPLACED;
import static pfsck.ext4.problem.AttributeProblem.VALUE_INODE_CHECKSUM_WRONG;
import static pfsck.ext4.problem.AttributeProblem.VALUE_INODE_HAS_ATTRIBUTES;
import static pfsck.ext4.problem.AttributeProblem.VALUE_INODE_REFERENCES_WRONG;
import static pfsck.ext4.problem.AttributeProblem.VALUE_INODE_UNUSED;
import static pfsck.ext4.problem.DirectoryProblem.DIRECTORY_EMPTY;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_NAMES_VALUE_INODE;
import static pfsck.ext4.problem.GroupProblem.BLOCKS_LEAKED;
import static pfsck.ext4.problem.GroupProblem.DESCRIPTOR_CHECKSUM_WRONG;
import static pfsck.ext4.problem.GroupProblem.DESCRIPTOR_PLACE_WRONG;
import static pfsck.ext4.problem.GroupProblem.GROUP_FREE_BLOCKS_WRONG;
import static pfsck.ext4.problem.GroupProblem.GROUP_FREE_INODES_WRONG;
import static pfsck.ext4.problem.GroupProblem.INODES_LEAKED;
import static pfsck.ext4.problem.InodeProblem.DELETION_TIME_MISSING;
import static pfsck.ext4.problem.InodeProblem.DELETION_TIME_SET;
import static pfsck.ext4.problem.InodeProblem.ENCRYPTION_POLICY_MISSING;
import static pfsck.ext4.problem.InodeProblem.INLINE_DATA_MISSING;
import static pfsck.ext4.problem.InodeProblem.INODE_EXTRA_SIZE_INVALID;
import static pfsck.ext4.problem.InodeProblem.INODE_FLAG_NEEDS_FEATURE;
import static pfsck.ext4.problem.InodeProblem.INODE_FLAG_WRONG_FOR_TYPE;
import static pfsck.ext4.problem.InodeProblem.ORPHAN_LINK_STRAY;
import static pfsck.ext4.problem.InodeProblem.SIZE_TOO_LARGE;
import static pfsck.ext4.problem.InodeProblem.SIZE_TOO_SMALL;
import static pfsck.ext4.problem.InodeProblem.VERITY_DATA_MISSING;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_BOUNDS_ODD;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_DEVICE_STRAY;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_FAST_COMMIT_ROOM_MISSING;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_FIELD_WRONG;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_INODE_DAMAGED;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_PENDING;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_VERSION_TOO_OLD;
import static pfsck.ext4.problem.MapProblem.EXTENT_NODE_INVALID;
import static pfsck.ext4.problem.MapProblem.EXTENT_OUT_OF_ORDER;
import static pfsck.ext4.problem.MapProblem.EXTENT_ROOT_INVALID;
import static pfsck.ext4.problem.OrphanProblem.ORPHAN_DAMAGED;
import static pfsck.ext4.problem.OrphanProblem.ORPHAN_FILE_TOO_LARGE;
import static pfsck.ext4.problem.OrphanProblem.ORPHAN_NOT_IN_USE;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_HEADER_WRONG;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_INODE_WRONG;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_MAGIC_WRONG;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_SIZE_WRONG;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_USAGE_WRONG;
import static pfsck.ext4.problem.SuperblockProblem.GROUP_SIZE_UNALIGNED;
import static pfsck.ext4.problem.SuperblockProblem.SUPERBLOCK_FIELD_INVALID;

import java.util.List;
import pfsck.ext4.format.Inode;
import pfsck.ext4.problem.Problem;

/** The known differences where e2fsck exits 0 on what the kernel refuses. */
final class RefusedByKernel {
  private static final String MOUNT = "It does not mount the file system.";
  private static final String WRITE = "It does not mount the file system for writing.";
  private static final String INODE = "It does not load the inode.";
  private static final String FILE = "It does not read the file.";
  private static final String ATTRIBUTE = "It does not read the attribute.";
  private static final String ERROR = "It marks the file system as having errors.";

  /** What is found of an orphan that was left as it is. */
  private static final Problem[] UNRELEASED = {
    BLOCKS_LEAKED,
    INODES_LEAKED,
    GROUP_FREE_BLOCKS_WRONG,
    GROUP_FREE_INODES_WRONG,
    QUOTA_USAGE_WRONG,
    DELETION_TIME_MISSING,
    DELETION_TIME_SET,
    ORPHAN_LINK_STRAY,
    SIZE_TOO_SMALL,
    SIZE_TOO_LARGE,
    ATTRIBUTE_BLOCK_REFERENCES_WRONG
  };

  static final List<Difference> ALL =
      List.of(
          refused(
                  "The superblock has an unknown default hash or encryption level, mount options"
                      + " with no end, or features that the Hurd lacks",
                  MOUNT,
                  SUPERBLOCK_FIELD_INVALID)
              .in(
                  "superblock.def_hash_version",
                  "superblock.reserved_pad",
                  "superblock.mount_opts",
                  "superblock.creator_os",
                  "superblock.feature_incompat")
              .when(outcome -> !outcome.e2fsckSays("? no")),
          refused(
                  "A group's blocks or inodes are not a multiple of 8",
                  "Current kernels do not mount the file system.",
                  GROUP_SIZE_UNALIGNED)
              .beyondOneField(),
          refused(
                  "A descriptor is damaged, though a replay would rewrite it",
                  WRITE,
                  DESCRIPTOR_PLACE_WRONG,
                  DESCRIPTOR_CHECKSUM_WRONG,
                  JOURNAL_INODE_DAMAGED)
              .in("descriptor.", "descriptor_high.")
              .when(outcome -> outcome.found(JOURNAL_PENDING)),
          refused(
                  "The superblock names both an inode and a device for the journal",
                  MOUNT,
                  JOURNAL_DEVICE_STRAY)
              .in("superblock.journal_dev"),
          refused(
                  "The journal is too short, or too old for the file system's features",
                  MOUNT,
                  JOURNAL_BOUNDS_ODD,
                  JOURNAL_FAST_COMMIT_ROOM_MISSING,
                  JOURNAL_VERSION_TOO_OLD)
              .in(
                  "journal_superblock.first",
                  "journal_superblock.maxlen",
                  "journal_superblock.num_fc_blocks",
                  "journal_superblock.blocktype",
                  "superblock.feature_compat"),
          refused(
                  "The journal's log starts outside it, and the superblock says that it is empty",
                  MOUNT,
                  JOURNAL_FIELD_WRONG)
              .in("journal_superblock.start"),
          refused(
                  "The orphan file has more than 512 blocks",
                  "Current kernels do not mount the file system.",
                  ORPHAN_FILE_TOO_LARGE)
              .beyondOneField(),
          refused(
                  "The orphan list or file names an inode that is free or reserved",
                  ERROR,
                  ORPHAN_NOT_IN_USE)
              .leadingTo(UNRELEASED)
              .in(
                  "superblock.last_orphan",
                  "orphan_slot.inode",
                  "inode.dtime",
                  "inode_bitmap.bits"),
          refused(
                  "A quota file has the wrong inode, magic number, version or size",
                  WRITE,
                  QUOTA_INODE_WRONG,
                  QUOTA_MAGIC_WRONG,
                  QUOTA_HEADER_WRONG,
                  QUOTA_SIZE_WRONG)
              .in(
                  "quota_header.magic",
                  "quota_header.version",
                  "reserved_inode.links_count",
                  "reserved_inode.size_lo",
                  "superblock.usr_quota_inum",
                  "superblock.grp_quota_inum",
                  "superblock.prj_quota_inum"),
          refused(
                  "The inode of the journal, a quota file or the orphan file has an impossible"
                      + " extra size",
                  MOUNT,
                  INODE_EXTRA_SIZE_INVALID)
              .in("inode_extra.extra_isize")
              .when(outcome -> !outcome.isResizeInode()),
          refused(
                  "A symlink is immutable or append-only, or a quota file is encrypted",
                  INODE,
                  INODE_FLAG_WRONG_FOR_TYPE)
              .in("inode.flags", "reserved_inode.flags", "inode.mode")
              .when(outcome -> outcome.flagged(Inode.IMMUTABLE | Inode.APPEND | Inode.ENCRYPTED)),
          refused(
                  "A file is larger than its block count or its extents could cover",
                  INODE,
                  SIZE_TOO_LARGE)
              .in("inode.size_high", "inode.size_lo", "reserved_inode.size_high")
              .when(outcome -> !outcome.isResizeInode()),
          refused("A file has the verity flag and no hashes", FILE, VERITY_DATA_MISSING)
              .in("inode.flags", "inode.size_lo", "inode.size_high", "extent.block"),
          refused("The root directory lies in its inode", MOUNT, DIRECTORY_EMPTY).beyondOneField(),
          refused(
                  "An empty attribute has an offset outside the inode",
                  ATTRIBUTE,
                  ATTRIBUTE_VALUE_MISPLACED)
              .in("attribute.value_offs"),
          refused(
                  "An attribute's value inode has attributes",
                  ATTRIBUTE,
                  VALUE_INODE_HAS_ATTRIBUTES)
              .leadingTo(ATTRIBUTE_BLOCK_OUTSIDE)
              .in("inode.file_acl_lo", "inode.file_acl_high"),
          refused(
                  "The journal's inode is damaged, and its backup is not",
                  MOUNT,
                  JOURNAL_INODE_DAMAGED)
              .in(
                  "reserved_inode.",
                  "extent_header.",
                  "extent.",
                  "block_pointer.",
                  "indirect_pointer."),
          refused(
                  "An inode that no directory names has an impossible attribute block",
                  INODE,
                  ATTRIBUTE_BLOCK_OUTSIDE,
                  ATTRIBUTE_BLOCK_NEEDS_FEATURE)
              .leadingTo(ORPHAN_DAMAGED)
              .leadingTo(UNRELEASED)
              .in(
                  "reserved_inode.file_acl_lo",
                  "reserved_inode.file_acl_high",
                  "inode.file_acl_lo",
                  "inode.file_acl_high")
              .when(
                  outcome ->
                      outcome.fault().site().role().matches(".*(journal|quota|orphan|value).*")),
          refused(
                  "An orphan has an impossible size, type, deletion time, attribute block or extent"
                      + " tree",
                  ERROR,
                  ORPHAN_DAMAGED)
              .leadingTo(UNRELEASED)
              .in(
                  "inode.size_high",
                  "inode.mode",
                  "inode.dtime",
                  "inode_extra.extra_isize",
                  "superblock.last_orphan",
                  "orphan_slot.inode",
                  "extent_index.block",
                  "extent.block",
                  "extent_header.entries",
                  "extent_header.depth",
                  "inode.file_acl_high",
                  "inode.block"),
          refused(
                  "An ordinary file is marked as an attribute's value",
                  INODE,
                  INODE_FLAG_NEEDS_FEATURE,
                  INODE_FLAG_WRONG_FOR_TYPE,
                  ENTRY_NAMES_VALUE_INODE)
              .leadingTo(VALUE_INODE_UNUSED, VALUE_INODE_CHECKSUM_WRONG, QUOTA_USAGE_WRONG)
              .in("inode.flags", "reserved_inode.flags")
              .when(outcome -> outcome.flagged(Inode.ATTRIBUTE_VALUE) && !outcome.isResizeInode()),
          refused(
                  "An extent node records the wrong depth",
                  FILE,
                  EXTENT_NODE_INVALID,
                  EXTENT_ROOT_INVALID)
              .leadingTo(BLOCKS_LEAKED, GROUP_FREE_BLOCKS_WRONG, QUOTA_USAGE_WRONG, ORPHAN_DAMAGED)
              .leadingTo(UNRELEASED)
              .in("extent_header.depth"),
          refused("An extent reaches logical block 2^32", FILE, EXTENT_OUT_OF_ORDER)
              .in("extent.block")
              .when(outcome -> outcome.fault().after() > 0xFFFF_0000L),
          refused("An attribute's name has a zero byte", ATTRIBUTE, ATTRIBUTE_NAME_INVALID)
              .leadingTo(
                  ENCRYPTION_POLICY_MISSING,
                  INLINE_DATA_MISSING,
                  ATTRIBUTE_LIST_OVERRUNS,
                  ATTRIBUTE_VALUE_MISPLACED)
              .when(outcome -> outcome.fault().target().startsWith("attribute")),
          refused(
                  "An attribute's value inode has another size or checksum",
                  ATTRIBUTE,
                  ATTRIBUTE_VALUE_INODE_INVALID,
                  VALUE_INODE_CHECKSUM_WRONG)
              .leadingTo(VALUE_INODE_UNUSED, VALUE_INODE_REFERENCES_WRONG)
              .when(outcome -> outcome.tried().base().name().equals("value-inodes")));

  private RefusedByKernel() {}

  private static Difference refused(String situation, String reason, Problem... findings) {
    return new Difference(KERNEL_REFUSES, situation, reason, findings);
  }
}
