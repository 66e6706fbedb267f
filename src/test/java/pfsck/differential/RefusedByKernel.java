package pfsck.differential;

import static pfsck.differential.Difference.Ground.KERNEL_REFUSES;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_BLOCK_NEEDS_FEATURE;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_BLOCK_OUTSIDE;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_BLOCK_REFERENCES_WRONG;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_NAME_INVALID;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_VALUE_INODE_INVALID;
import static pfsck.ext4.problem.AttributeProblem.VALUE_INODE_CHECKSUM_WRONG;
import static pfsck.ext4.problem.AttributeProblem.VALUE_INODE_REFERENCES_WRONG;
import static pfsck.ext4.problem.AttributeProblem.VALUE_INODE_UNUSED;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_NAMES_VALUE_INODE;
import static pfsck.ext4.problem.GroupProblem.BLOCKS_LEAKED;
import static pfsck.ext4.problem.GroupProblem.DESCRIPTOR_PLACE_WRONG;
import static pfsck.ext4.problem.GroupProblem.GROUP_FREE_BLOCKS_WRONG;
import static pfsck.ext4.problem.GroupProblem.GROUP_FREE_INODES_WRONG;
import static pfsck.ext4.problem.GroupProblem.INODES_LEAKED;
import static pfsck.ext4.problem.InodeProblem.DELETION_TIME_MISSING;
import static pfsck.ext4.problem.InodeProblem.DELETION_TIME_SET;
import static pfsck.ext4.problem.InodeProblem.ENCRYPTION_POLICY_MISSING;
import static pfsck.ext4.problem.InodeProblem.INLINE_DATA_MISSING;
import static pfsck.ext4.problem.InodeProblem.INODE_FLAG_NEEDS_FEATURE;
import static pfsck.ext4.problem.InodeProblem.INODE_FLAG_WRONG_FOR_TYPE;
import static pfsck.ext4.problem.InodeProblem.ORPHAN_LINK_STRAY;
import static pfsck.ext4.problem.InodeProblem.SIZE_TOO_LARGE;
import static pfsck.ext4.problem.InodeProblem.SIZE_TOO_SMALL;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_INODE_DAMAGED;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_PENDING;
import static pfsck.ext4.problem.MapProblem.EXTENT_NODE_INVALID;
import static pfsck.ext4.problem.MapProblem.EXTENT_OUT_OF_ORDER;
import static pfsck.ext4.problem.MapProblem.EXTENT_ROOT_INVALID;
import static pfsck.ext4.problem.OrphanProblem.ORPHAN_DAMAGED;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_USAGE_WRONG;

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
                  "A descriptor is damaged, though a replay would rewrite it",
                  MOUNT,
                  DESCRIPTOR_PLACE_WRONG)
              .in("descriptor.", "descriptor_high.")
              .when(outcome -> outcome.found(JOURNAL_PENDING)),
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
              .in(
                  "reserved_inode.file_acl_lo",
                  "reserved_inode.file_acl_high",
                  "inode.file_acl_lo",
                  "inode.file_acl_high")
              .when(
                  outcome ->
                      outcome.fault().site().role().matches(".*(journal|quota|orphan|value).*")),
          refused("An orphan has an impossible size", ERROR, ORPHAN_DAMAGED)
              .leadingTo(UNRELEASED)
              .in("inode.size_high"),
          refused(
                  "An ordinary file is marked as an attribute's value",
                  INODE,
                  INODE_FLAG_NEEDS_FEATURE,
                  INODE_FLAG_WRONG_FOR_TYPE,
                  ENTRY_NAMES_VALUE_INODE)
              .leadingTo(VALUE_INODE_UNUSED, VALUE_INODE_CHECKSUM_WRONG, QUOTA_USAGE_WRONG)
              .in("inode.flags", "reserved_inode.flags")
              .when(outcome -> (outcome.fault().flipped() & Inode.ATTRIBUTE_VALUE) != 0),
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
              .leadingTo(ENCRYPTION_POLICY_MISSING, INLINE_DATA_MISSING)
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
