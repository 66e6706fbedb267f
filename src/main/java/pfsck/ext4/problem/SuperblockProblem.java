package pfsck.ext4.problem;

/** Problems of the superblock, and of the file system as a whole. */
public enum SuperblockProblem implements Problem {
  SUPERBLOCK_MAGIC_WRONG(
      Risk.FILE_SYSTEM,
      "the primary superblock has magic number {0:x}, not 0xef53; the check used a backup",
      "Something has overwritten the superblock, which describes the whole file system. Other"
          + " groups keep copies of it."),
  SUPERBLOCK_CHECKSUM_WRONG(
      Risk.FILE_SYSTEM,
      "the superblock has checksum {0:x}, but its contents give {1:x}",
      "The superblock changed after it was written. The check goes on from a backup if there is"
          + " one."),
  SUPERBLOCK_GEOMETRY_INVALID(
      Risk.FILE_SYSTEM,
      "the superblock's field at offset {0:x} is {1}, which does not fit the others (they allow {2}"
          + " to {3})",
      "A size or count from which everything else is located is impossible. The check goes on from"
          + " a backup; with none, it stops here."),
  SUPERBLOCK_FIELD_INVALID(
      Risk.FILE_SYSTEM,
      "the superblock's field at offset {0:x} is {1}, which is not a valid value up to {2}",
      "A setting in the superblock is out of range or misaligned: the reserved blocks, the extra"
          + " inode size, the checksum type, or the size of a descriptor or of a flexible group."),
  FEATURES_CONFLICT(
      Risk.FILE_SYSTEM,
      "the superblock's features cannot be combined (compat {0:x}, incompat {1:x}, ro_compat"
          + " {2:x})",
      "resize_inode excludes meta_bg, and bigalloc needs extent. The kernel refuses to mount or to"
          + " grow such a file system."),
  FEATURES_UNUSUAL(
      Risk.NONE,
      "the superblock's features are not a set that mke2fs makes (compat {0:x}, incompat {1:x},"
          + " ro_compat {2:x})",
      "A feature is set that another replaces, or without one that it builds on, or on a revision 0"
          + " file system. The kernel copes with this."),
  RESERVED_DESCRIPTORS_UNOWNED(
      Risk.TIDINESS,
      "the superblock reserves {0} descriptor blocks, but without resize_inode it should reserve 0",
      "Blocks for growing the descriptor table are held by the resize inode, and this file system"
          + " has none."),
  SYSTEM_INODE_NUMBER_STRAY(
      Risk.TIDINESS,
      "the superblock's field at offset {0:x} names inode {1}, but should be 0",
      "The field is for a quota file or the orphan file, whose feature is off. Tools that trust it"
          + " would take the file for their own."),
  KERNEL_RECORDED_ERRORS(
      Risk.NONE,
      "the kernel has marked this file system as having errors: {0} recorded, the last at {1:t}",
      "The kernel met damage or an I/O error while the file system was mounted. If nothing else is"
          + " reported the metadata is consistent now, but the kernel log should say what happened."
          + " An offline repair clears the record."),
  FREE_BLOCKS_SUMMARY_STALE(
      Risk.NONE,
      "the superblock counts {0} free blocks, and there are {1}",
      "The kernel writes this total only now and then, and computes it afresh at each mount."),
  FREE_INODES_SUMMARY_STALE(
      Risk.NONE,
      "the superblock counts {0} free inodes, and there are {1}",
      "The kernel writes this total only now and then, and computes it afresh at each mount."),
  MMP_BLOCK_MISPLACED(
      Risk.FILE_SYSTEM,
      "the multi-mount protection block is said to be block {0}, where it cannot be",
      "The block lies outside the file system, or on other metadata."),
  MMP_MAGIC_WRONG(
      Risk.FILE_SYSTEM,
      "multi-mount protection block {block} has magic number {0:x}, not 0x4d4d50",
      "The block that keeps two hosts from mounting the file system at once was overwritten, so no"
          + " host will mount it."),
  MMP_CHECKSUM_WRONG(
      Risk.FILE_SYSTEM,
      "multi-mount protection block {block} has checksum {0:x}, but its contents give {1:x}",
      "The block that keeps two hosts from mounting the file system at once changed after it was"
          + " written."),
  CLAIMS_EXCEED_DEVICE(
      Risk.FILE_SYSTEM,
      "the inodes claim the file system's {0} blocks many times over, so the check stopped",
      "So many inodes point at the same blocks that the inode tables must be largely garbage.");

  private final Text text;

  SuperblockProblem(Risk risk, String message, String meaning) {
    text = new Text(risk, message, meaning);
  }

  @Override
  public Text text() {
    return text;
  }
}
