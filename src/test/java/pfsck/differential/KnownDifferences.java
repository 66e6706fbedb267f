package pfsck.differential;

import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_BLOCK_NEEDS_FEATURE;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_BLOCK_OUTSIDE;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_NAME_INVALID;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_VALUE_INODE_INVALID;
import static pfsck.ext4.problem.AttributeProblem.VALUE_INODE_CHECKSUM_WRONG;
import static pfsck.ext4.problem.AttributeProblem.VALUE_INODE_REFERENCES_WRONG;
import static pfsck.ext4.problem.AttributeProblem.VALUE_INODE_UNUSED;
import static pfsck.ext4.problem.DirectoryProblem.INDEX_HASH_MISPLACED;
import static pfsck.ext4.problem.GroupProblem.BLOCKS_MARKED_FREE;
import static pfsck.ext4.problem.GroupProblem.BLOCK_BITMAP_CHECKSUM_WRONG;
import static pfsck.ext4.problem.GroupProblem.BLOCK_BITMAP_PADDING_CLEAR;
import static pfsck.ext4.problem.GroupProblem.DESCRIPTOR_CHECKSUM_WRONG;
import static pfsck.ext4.problem.GroupProblem.DESCRIPTOR_PLACE_WRONG;
import static pfsck.ext4.problem.GroupProblem.INODE_BITMAP_CHECKSUM_WRONG;
import static pfsck.ext4.problem.GroupProblem.INODE_BITMAP_PADDING_CLEAR;
import static pfsck.ext4.problem.GroupProblem.LAST_GROUP_UNINIT;
import static pfsck.ext4.problem.GroupProblem.UNINIT_WITHOUT_FEATURE;
import static pfsck.ext4.problem.GroupProblem.UNUSED_INODES_INVALID;
import static pfsck.ext4.problem.InodeProblem.BAD_BLOCK_IN_METADATA;
import static pfsck.ext4.problem.InodeProblem.DIRECTORY_SIZE_WRONG;
import static pfsck.ext4.problem.InodeProblem.ENCRYPTION_POLICY_MISSING;
import static pfsck.ext4.problem.InodeProblem.INLINE_DATA_MISSING;
import static pfsck.ext4.problem.InodeProblem.RESERVED_INODE_NOT_EMPTY;
import static pfsck.ext4.problem.InodeProblem.RESIZE_INODE_INVALID;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_COMMIT_DAMAGED;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_INODE_DAMAGED;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_LOG_DAMAGED;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_PENDING;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_PENDING_UNFLAGGED;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_RECORDS_ERROR;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_TARGET_OUTSIDE;
import static pfsck.ext4.problem.MapProblem.BLOCKS_CLAIMED_TWICE;
import static pfsck.ext4.problem.MapProblem.EXTENT_NODE_INVALID;
import static pfsck.ext4.problem.MapProblem.EXTENT_OUT_OF_ORDER;
import static pfsck.ext4.problem.MapProblem.EXTENT_ROOT_INVALID;
import static pfsck.ext4.problem.OrphanProblem.ORPHANS_PENDING;
import static pfsck.ext4.problem.OrphanProblem.ORPHAN_DAMAGED;
import static pfsck.ext4.problem.OrphanProblem.ORPHAN_LISTED_TWICE;
import static pfsck.ext4.problem.OrphanProblem.ORPHAN_NOT_IN_USE;
import static pfsck.ext4.problem.SuperblockProblem.FEATURES_CONFLICT;
import static pfsck.ext4.problem.SuperblockProblem.RESERVED_DESCRIPTORS_UNOWNED;
import static pfsck.ext4.problem.SuperblockProblem.SUPERBLOCK_FIELD_INVALID;
import static pfsck.ext4.problem.SuperblockProblem.SYSTEM_INODE_NUMBER_STRAY;

import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import pfsck.differential.Outcome.Agreement;
import pfsck.ext4.format.Inode;

/**
 * Where our verdict differs from e2fsck's on purpose. Each entry is as narrow as it can be, so that
 * it hides no other disagreement.
 */
final class KnownDifferences {
  /** One deliberate difference, in one direction. */
  record Difference(Agreement direction, String reason, Predicate<Outcome> covers) {}

  private static final List<Difference> ALL =
      List.of(
          stricter(
              "e2fsck offers to fix the superblock or a descriptor, and still exits 0",
              outcome ->
                  outcome.e2fsckSays("? no")
                      && outcome.isIn(
                          "superblock.",
                          "descriptor.",
                          "descriptor_high.",
                          "reserved_inode.",
                          "block_pointer.",
                          "indirect_pointer.")
                      && outcome.foundOnly(
                          DESCRIPTOR_CHECKSUM_WRONG,
                          UNINIT_WITHOUT_FEATURE,
                          LAST_GROUP_UNINIT,
                          UNUSED_INODES_INVALID,
                          SUPERBLOCK_FIELD_INVALID,
                          RESERVED_DESCRIPTORS_UNOWNED,
                          FEATURES_CONFLICT,
                          SYSTEM_INODE_NUMBER_STRAY,
                          RESIZE_INODE_INVALID,
                          RESERVED_INODE_NOT_EMPTY)),
          stricter(
              "e2fsck offers to make or clear the resize inode, and still exits 0",
              outcome ->
                  outcome.isIn("superblock.feature_compat")
                      && (outcome.e2fsckSays("Resize inode not valid")
                          || outcome.e2fsckSays("the resize inode is non-zero"))),
          stricter(
              "e2fsck lists a block that only reserved inodes share, and still exits 0",
              outcome ->
                  outcome.e2fsckSays("There are 0 inodes containing multiply-claimed")
                      && outcome.foundOnly(BLOCKS_CLAIMED_TWICE)),
          stricter(
              "the kernel refuses an orphan with a negative size",
              outcome ->
                  outcome.isIn("inode.size_high")
                      && outcome.fault().after() > Integer.MAX_VALUE
                      && outcome.found(ORPHAN_DAMAGED)),
          stricter(
              "e2fsck reads only some of the resize inode's lists; the kernel needs all to grow",
              outcome ->
                  outcome.isIn("indirect_pointer.") && outcome.foundOnly(RESIZE_INODE_INVALID)),
          stricter(
              "the kernel refuses an attribute whose name has a zero byte",
              outcome ->
                  outcome.found(ATTRIBUTE_NAME_INVALID)
                      && outcome.foundOnly(
                          ATTRIBUTE_NAME_INVALID, ENCRYPTION_POLICY_MISSING, INLINE_DATA_MISSING)),
          stricter(
              "the kernel refuses an extent node that records the wrong depth",
              outcome ->
                  outcome.isIn("extent_header.depth")
                      && (outcome.found(EXTENT_NODE_INVALID)
                          || outcome.found(EXTENT_ROOT_INVALID))),
          stricter(
              "the kernel refuses an ordinary file with the attribute-value flag, and e2fsck 1.47.4"
                  + " does",
              outcome ->
                  outcome.isIn("inode.flags", "reserved_inode.flags")
                      && (outcome.fault().flipped() & Inode.ATTRIBUTE_VALUE) != 0),
          stricter(
              "the kernel refuses an attribute whose value inode has another size or checksum",
              outcome ->
                  outcome.foundOnly(
                          ATTRIBUTE_VALUE_INODE_INVALID,
                          VALUE_INODE_CHECKSUM_WRONG,
                          VALUE_INODE_UNUSED,
                          VALUE_INODE_REFERENCES_WRONG)
                      && (outcome.found(ATTRIBUTE_VALUE_INODE_INVALID)
                          || outcome.found(VALUE_INODE_CHECKSUM_WRONG))),
          stricter(
              "the kernel refuses a journal or quota inode with an impossible attribute block",
              outcome ->
                  outcome.isIn("reserved_inode.")
                      && outcome.foundOnly(ATTRIBUTE_BLOCK_OUTSIDE, ATTRIBUTE_BLOCK_NEEDS_FEATURE)),
          stricter(
              "e2fsck does not look at the blocks of a symlink with inline data",
              outcome ->
                  outcome.fault().toString().contains("symlink inline")
                      && outcome.isIn("inode.blocks_lo", "inode.blocks_high", "inode.file_acl_lo")),
          stricter(
              "e2fsck exits 0 after it has dropped committed blocks, or written them past the end",
              outcome ->
                  outcome.fault().target().startsWith("journal_")
                      && (outcome.found(JOURNAL_TARGET_OUTSIDE)
                          || outcome.found(JOURNAL_LOG_DAMAGED)
                          || outcome.found(JOURNAL_COMMIT_DAMAGED))),
          stricter(
              "e2fsck goes by the backup of the journal's inode without a word; the kernel does"
                  + " not",
              outcome -> outcome.foundOnly(JOURNAL_INODE_DAMAGED)),
          new Difference(
              Agreement.MISS,
              "e2fsck -fn accepts a bad orphan number, and only its recovery complains or does"
                  + " harm",
              outcome -> outcome.found(ORPHAN_NOT_IN_USE) || outcome.found(ORPHAN_LISTED_TWICE)),
          new Difference(
              Agreement.MISS,
              "e2fsck -fn fails when it tries to write the journal's error to the superblock",
              outcome ->
                  outcome.found(JOURNAL_RECORDS_ERROR)
                      && outcome.e2fsckSays("Bad file descriptor")),
          new Difference(
              Agreement.MISS,
              "e2fsck drops the orphans of a file system with errors, and finds them lost",
              outcome ->
                  outcome.isIn("journal_superblock.errno")
                      && outcome.found(ORPHANS_PENDING)
                      && outcome.e2fsckSays("has zero dtime")),
          new Difference(
              Agreement.MISS,
              "e2fsck's recovery takes the attribute block from an orphan that it only truncates",
              outcome ->
                  outcome.isIn("orphan_slot.inode")
                      && outcome.found(ORPHANS_PENDING)
                      && outcome.e2fsckSays("i_blocks is")),
          new Difference(
              Agreement.MISS,
              "e2fsck -fn accepts a mount time in the future, but not after releasing orphans",
              outcome ->
                  outcome.isIn("superblock.mtime")
                      && outcome.found(ORPHANS_PENDING)
                      && outcome.e2fsckSays("is in the future")),
          new Difference(
              Agreement.MISS,
              "e2fsck -fn accepts a log with no needs_recovery, and only its preening stops at it",
              outcome ->
                  outcome.found(JOURNAL_PENDING_UNFLAGGED)
                      && outcome.e2fsckSays("RUN fsck MANUALLY")),
          new Difference(
              Agreement.NO_VERDICT,
              "an unknown journal feature is not damage",
              outcome ->
                  outcome.isIn(
                          "journal_superblock.feature_incompat",
                          "journal_superblock.feature_ro_compat")
                      && outcome.e2fsckSays("unknown")),
          stricter(
              "e2fsck sets the bits of uninitialised groups' metadata before it compares a bitmap",
              outcome ->
                  outcome.isIn("block_bitmap.bits")
                      && outcome.foundOnly(BLOCKS_MARKED_FREE, BLOCK_BITMAP_CHECKSUM_WRONG)),
          stricter(
              "the kernel refuses an extent that passes the last logical block",
              outcome ->
                  outcome.isIn("extent.block")
                      && outcome.fault().after() > 0xFFFF_0000L
                      && outcome.foundOnly(EXTENT_OUT_OF_ORDER)),
          stricter(
              "e2fsck does not hold a leaf to the hashes two levels above it; lookups do",
              outcome ->
                  outcome.isIn("index_entry.hash")
                      && outcome.fault().toString().contains("root,")
                      && !outcome.fault().toString().contains("0 levels")
                      && outcome.foundOnly(INDEX_HASH_MISPLACED)),
          stricter(
              "e2fsck fails to recognise the metadata that a bad block lies on",
              outcome ->
                  outcome.e2fsckSays("Programming error")
                      && outcome.foundOnly(BAD_BLOCK_IN_METADATA)),
          stricter(
              "the kernel refuses a descriptor's wrong place before a replay could rewrite it",
              outcome ->
                  outcome.found(JOURNAL_PENDING)
                      && outcome.isIn("descriptor.", "descriptor_high.")
                      && outcome.found(DESCRIPTOR_PLACE_WRONG)),
          stricter(
              "e2fsck rewrites the bitmaps as it releases orphans, which mends them without a word",
              outcome ->
                  outcome.found(ORPHANS_PENDING)
                      && outcome.foundOnly(
                          BLOCK_BITMAP_CHECKSUM_WRONG,
                          INODE_BITMAP_CHECKSUM_WRONG,
                          BLOCK_BITMAP_PADDING_CLEAR,
                          INODE_BITMAP_PADDING_CLEAR)),
          stricter(
              "e2fsck judges these fields only in an inode that an entry names",
              outcome ->
                  outcome.isIn("inode.faddr", "inode.file_acl_high")
                      && outcome.fault().toString().matches(".*(value|orphan)\\).*")),
          stricter(
              "e2fsck drops the top bits of a directory's size",
              outcome ->
                  outcome.isIn("inode.size_high") && outcome.foundOnly(DIRECTORY_SIZE_WRONG)),
          new Difference(
              Agreement.MISS,
              "e2fsck follows an orphan-file entry's deletion time as a link; the kernel does not",
              outcome ->
                  outcome.isIn("inode.dtime")
                      && outcome.tried().base().name().equals("orphans-filed")
                      && outcome.e2fsckSays("in orphaned inode list")),
          new Difference(
              Agreement.MISS,
              "e2fsck's recovery replaces a usable journal inode by its backup, and spoils its"
                  + " count",
              outcome ->
                  outcome.isIn("reserved_inode.size_lo")
                      && outcome.found(JOURNAL_PENDING)
                      && outcome.e2fsckSays("Inode 8, i_blocks is 0")),
          new Difference(
              Agreement.NO_VERDICT,
              "a feature that we do not know is never called damage",
              outcome ->
                  outcome.isIn("superblock.")
                      && String.valueOf(outcome.ours().report().reason())
                          .startsWith("unsupported feature")),
          new Difference(
              Agreement.MISS,
              "e2fsck refuses a file system that MMP shows in use, as every snapshot is",
              outcome -> outcome.isIn("mmp.seq") && outcome.e2fsckSays("MMP")));

  private static Difference stricter(String reason, Predicate<Outcome> covers) {
    return new Difference(Agreement.FALSE_ALARM, reason, covers);
  }

  private KnownDifferences() {}

  static Optional<Difference> explain(Outcome outcome) {
    Agreement agreement = outcome.agreement();
    return ALL.stream()
        .filter(known -> known.direction() == agreement && agreement != Agreement.INTERNAL_ERROR)
        .filter(known -> known.covers().test(outcome))
        .findFirst();
  }
}
