package pfsck.ext4.problem;

import static pfsck.ext4.problem.Value.COMPAT;
import static pfsck.ext4.problem.Value.COUNT;
import static pfsck.ext4.problem.Value.EXPECTED;
import static pfsck.ext4.problem.Value.FIELD;
import static pfsck.ext4.problem.Value.FOUND;
import static pfsck.ext4.problem.Value.INCOMPAT;
import static pfsck.ext4.problem.Value.LEAST;
import static pfsck.ext4.problem.Value.MAGIC;
import static pfsck.ext4.problem.Value.MOST;
import static pfsck.ext4.problem.Value.RO_COMPAT;
import static pfsck.ext4.problem.Value.TARGET;
import static pfsck.ext4.problem.Value.TIME;
import static pfsck.ext4.problem.Value.TOTAL;

import java.util.List;

/** Problems of the superblock, and of the file system as a whole. */
public enum SuperblockProblem implements Problem {
  SUPERBLOCK_MAGIC_WRONG(
      Risk.FILE_SYSTEM,
      "the primary superblock has magic number {magic:x}, not 0xef53; the check used a backup",
      "Something has overwritten the superblock, which describes the whole file system. Other"
          + " groups keep copies of it.",
      MAGIC),
  SUPERBLOCK_CHECKSUM_WRONG(
      Risk.FILE_SYSTEM,
      "the superblock has checksum {found:x}, but its contents give {expected:x}",
      "The superblock changed after it was written. The check goes on from a backup if there is"
          + " one.",
      FOUND,
      EXPECTED),
  SUPERBLOCK_GEOMETRY_INVALID(
      Risk.FILE_SYSTEM,
      "the superblock's {field:s} is {found}, but its other fields allow only {least} to {most}",
      "A size or count from which everything else is located is impossible. The check goes on from"
          + " a backup; with none, it stops here.",
      FIELD,
      FOUND,
      LEAST,
      MOST),
  SUPERBLOCK_FIELD_INVALID(
      Risk.FILE_SYSTEM,
      "the superblock's {field:s} is {found}, which is not one of its valid values; the greatest is"
          + " {most}",
      "A setting in the superblock is out of range or misaligned: the reserved blocks, the extra"
          + " inode size, the checksum type, the size of a descriptor or of a flexible group, the"
          + " default hash or the encryption level. Or the mount options have no end, or a file"
          + " system of the Hurd has features that the Hurd lacks.",
      FIELD,
      FOUND,
      MOST),
  FEATURES_CONFLICT(
      Risk.FILE_SYSTEM,
      "the superblock's features cannot be combined (compat {compat:x}, incompat {incompat:x},"
          + " ro_compat {ro_compat:x})",
      "The superblock has both resize_inode and meta_bg, or has bigalloc without extent. The kernel"
          + " refuses to mount or to grow such a file system.",
      COMPAT,
      INCOMPAT,
      RO_COMPAT),
  FEATURES_UNUSUAL(
      Risk.NONE,
      "the superblock's features are not a set that mke2fs makes (compat {compat:x}, incompat"
          + " {incompat:x}, ro_compat {ro_compat:x})",
      "A feature is set that another replaces, or without one that it builds on, or on a revision 0"
          + " file system. The kernel copes with this.",
      COMPAT,
      INCOMPAT,
      RO_COMPAT),
  GROUP_SIZE_UNALIGNED(
      Risk.MOUNT,
      "the superblock's {field:s} is {found}, which is not a multiple of 8",
      "A group's bitmap does not end on a whole byte. Older kernels mount such a file system, but"
          + " current ones do not. No repair can change the size of the groups, so copy the files"
          + " to a new file system.",
      FIELD,
      FOUND),
  RESERVED_DESCRIPTORS_UNOWNED(
      Risk.TIDINESS,
      "the superblock reserves {count} descriptor block[s], but without resize_inode it should"
          + " reserve 0",
      "The superblock reserves blocks for growing the descriptor table, but there is no resize"
          + " inode to hold them.",
      COUNT),
  SYSTEM_INODE_NUMBER_STRAY(
      Risk.TIDINESS,
      "the superblock's {field:s} names inode {target}, but should be 0",
      "The superblock names an inode as a quota file or as the orphan file, though that feature is"
          + " off. Tools that trust the field would take the file for their own.",
      FIELD,
      TARGET),
  KERNEL_RECORDED_ERRORS(
      Risk.NONE,
      "the file system is marked as having errors, with no record of what they were || the kernel"
          + " has recorded {count} error[s] on this file system, the last at {time:t}",
      "The file system is marked as having errors. If errors are recorded, the kernel met damage or"
          + " an I/O error while it was mounted, and the kernel log should say what happened. A"
          + " mark with no record is left by an interrupted resize or repair, and by a request for"
          + " a check at the next boot. An offline repair clears the mark and the record.",
      COUNT,
      TIME),
  FREE_BLOCKS_SUMMARY_STALE(
      Risk.NONE,
      "the superblock counts {found} free block[s], but the file system has {expected}",
      "The superblock's total is out of date. The kernel writes it only now and then, and computes"
          + " it afresh at each mount.",
      FOUND,
      EXPECTED),
  FREE_INODES_SUMMARY_STALE(
      Risk.NONE,
      "the superblock counts {found} free inode[s], but the file system has {expected}",
      "The superblock's total is out of date. The kernel writes it only now and then, and computes"
          + " it afresh at each mount.",
      FOUND,
      EXPECTED),
  MMP_BLOCK_MISPLACED(
      Risk.FILE_SYSTEM,
      "the multi-mount protection block is said to be block {found}, where it cannot be",
      "The block lies outside the file system, or on other metadata.",
      FOUND),
  MMP_MAGIC_WRONG(
      Risk.FILE_SYSTEM,
      "multi-mount protection block {block} has magic number {magic:x}, not 0x4d4d50",
      "The block that keeps two hosts from mounting the file system at once was overwritten, so no"
          + " host will mount it.",
      MAGIC),
  MMP_CHECKSUM_WRONG(
      Risk.FILE_SYSTEM,
      "multi-mount protection block {block} has checksum {found:x}, but its contents give"
          + " {expected:x}",
      "The block that keeps two hosts from mounting the file system at once changed after it was"
          + " written.",
      FOUND,
      EXPECTED),
  CLAIMS_EXCEED_DEVICE(
      Risk.FILE_SYSTEM,
      "the inodes claim the file system's {total} blocks many times over, so the check stopped",
      "So many inodes point at the same blocks that the inode tables must be largely garbage.",
      TOTAL);

  private final Text text;

  SuperblockProblem(Risk risk, String message, String meaning, Value... values) {
    text = new Text(risk, message, meaning, List.of(values));
  }

  @Override
  public Text text() {
    return text;
  }
}
