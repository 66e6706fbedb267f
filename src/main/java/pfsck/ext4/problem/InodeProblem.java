package pfsck.ext4.problem;

/** Problems of an inode's own fields. */
public enum InodeProblem implements Problem {
  INODE_CHECKSUM_WRONG(
      Risk.FILE,
      "{inode} has checksum {0:x}, but its contents give {1:x}",
      "The inode changed after it was written. The kernel refuses to open the file."),
  FREE_INODE_CHECKSUM_WRONG(
      Risk.TIDINESS,
      "{inode} is free and has checksum {0:x}, but its contents give {1:x}",
      "Something wrote to a part of the inode table that holds no file."),
  INODE_MODE_INVALID(
      Risk.FILE,
      "{inode} has mode {0:o}, which is no type of file",
      "The inode has links, but the type in its mode is none of the seven."),
  INODE_EXTRA_SIZE_INVALID(
      Risk.FILE,
      "{inode} has {0} bytes of extra fields, which is not a multiple of 4 up to {1}",
      "The size of the fields beyond the first 128 bytes does not fit the inode. The kernel refuses"
          + " to open the file."),
  INODE_FRAGMENT_SET(
      Risk.TIDINESS,
      "{inode} has fragment address {0}, not 0",
      "Fragments were never implemented, so the field is always zero."),
  INODE_FLAG_NEEDS_FEATURE(
      Risk.FILE,
      "{inode} has flag {0:x}, but the file system lacks the feature for it",
      "Extents, inline data, hashed indexes, case folding, attribute values in inodes and AFS"
          + " inodes each need their feature in the superblock."),
  INODE_FLAG_WRONG_FOR_TYPE(
      Risk.FILE,
      "{inode} has flag {0:x}, which an inode of mode {1:o} cannot have",
      "Only a directory can be indexed or case-folded, and only a regular file can hold an"
          + " attribute's value."),
  INODE_FLAGS_CONFLICT(
      Risk.FILE,
      "{inode} has flags {0:x}, which say both that its data is inline and that it is in extents",
      "The same 60 bytes cannot hold both the data and the root of a tree."),
  SPECIAL_FILE_FLAGS_ODD(
      Risk.NONE,
      "{inode} has flag {0:x}, which means nothing with mode {1:o}",
      "A device, pipe, socket or symlink is marked immutable or append-only, or a file without data"
          + " is marked as having it inline."),
  SPECIAL_FILE_HAS_SIZE(
      Risk.TIDINESS,
      "{inode} is a device, pipe or socket, and has size {0}, not 0",
      "Such files hold no data. If it has blocks too, it was a file or directory whose mode is"
          + " damaged."),
  DELETION_TIME_SET(
      Risk.TIDINESS,
      "{inode} has {1} links, but has deletion time {0}, not 0",
      "Only a deleted inode has a deletion time."),
  DELETION_TIME_MISSING(
      Risk.TIDINESS,
      "{inode} has mode {0:o} and no links, but no deletion time",
      "The file was deleted while open and never released, or its link count was zeroed."),
  ORPHAN_LINK_STRAY(
      Risk.TIDINESS,
      "{inode} points to inode {0} as the next orphan, but is not on the orphan list",
      "The orphan list runs through the deletion times of inodes. This one is left from a list that"
          + " was cut."),
  OPEN_DELETED_FILE_ASSUMED(
      Risk.NONE,
      "{inode} is allocated and has no links; it was taken for an open deleted file, since without"
          + " a journal that cannot be told from a leak",
      "Only a file system with a journal lists its open deleted files. If this stays after the file"
          + " system is mounted afresh, the space is leaked and an offline repair frees it."),
  ROOT_NOT_DIRECTORY(
      Risk.FILE_SYSTEM,
      "the root inode has mode {0:o} and {1} links, but must be a directory in use",
      "Inode 2 is the root directory. Without it the file system does not mount."),
  RESERVED_INODE_MODE_WRONG(
      Risk.TIDINESS,
      "reserved {inode} has mode {0:o}, which does not suit its role",
      "The journal, the quota files and the orphan file are regular files. Reserved inodes with no"
          + " role have no mode."),
  RESERVED_INODE_NOT_EMPTY(
      Risk.SPACE,
      "reserved {inode} has no role on this file system, but has {0} links and a block count of"
          + " {1}",
      "The feature that would use the inode is off, so the inode should be empty."),
  RESIZE_INODE_INVALID(
      Risk.TIDINESS,
      "the resize inode does not map the reserved descriptor blocks: it has {0} where {1} belongs",
      "Inode 7 lists the blocks kept for growing the descriptor table, and their backups. Growing"
          + " the file system relies on it."),
  BAD_BLOCKS_INODE_INVALID(
      Risk.TIDINESS,
      "the bad-blocks inode has mode {0:o} and {1} links, or an owner, flags or attributes; it"
          + " should have none",
      "Inode 1 holds nothing but a list of blocks."),
  BAD_BLOCK_IN_METADATA(
      Risk.FILE_SYSTEM,
      "block {block} is listed as bad, but holds metadata of group {0}",
      "A superblock, descriptor, bitmap or inode table that is in use lies on a block that is known"
          + " to be bad."),
  BAD_BLOCK_IN_BACKUP(
      Risk.NONE,
      "block {block} is listed as bad, and holds a backup superblock or spare descriptors in group"
          + " {0}",
      "One of several backups lies on a block that is known to be bad."),
  SIZE_TOO_SMALL(
      Risk.FILE,
      "{inode} has size {0}, but its written blocks end at byte {1}",
      "Data lies beyond the end of the file, where it cannot be read."),
  SIZE_TOO_LARGE(
      Risk.FILE,
      "{inode} has size {0}, but its kind of map reaches only {1}",
      "No file can be that large."),
  SIZE_NEEDS_LARGE_FILE(
      Risk.TIDINESS,
      "{inode} has size {0}, but without the large_file feature the most is {1}",
      "A file of 2 GiB or more needs the feature, which the kernel sets when it makes one."),
  DIRECTORY_SIZE_WRONG(
      Risk.NAMES,
      "directory {inode} has size {0}, but holds {1} bytes",
      "A directory's size is exactly that of its blocks, or of its inline data."),
  BLOCK_COUNT_WRONG(
      Risk.SPACE,
      "{inode} has a block count of {0}, but its blocks come to {1}",
      "The count, in 512-byte units, is what du and quotas go by."),
  SYMLINK_INVALID(
      Risk.FILE,
      "symlink {inode} has size {0}, but holds a target of {1} bytes",
      "A symlink's target is as long as its size, is not empty, and lies in the inode or in one"
          + " block."),
  INLINE_DATA_MISSING(
      Risk.FILE,
      "{inode} has inline data of size {0}, but not the attribute that goes with it",
      "Every inline file has a system.data attribute, for what does not fit in the first 60"
          + " bytes."),
  ENCRYPTION_POLICY_MISSING(
      Risk.FILE,
      "{inode} is marked encrypted, but has no encryption policy",
      "The policy, kept in an attribute, names the key. Without it the file cannot be decrypted."),
  ENCRYPTION_POLICY_INVALID(
      Risk.FILE,
      "{inode} has an encryption policy of {0} bytes, which does not suit its version, {1}",
      "A policy of version 1 has 28 bytes and one of version 2 has 40."),
  INODE_UNATTACHED(
      Risk.NAMES,
      "{inode} records {0} links, but no entry names it",
      "The file is intact, but has lost its name."),
  LINK_COUNT_WRONG(
      Risk.SPACE,
      "{inode} records {0} links, but has {1}",
      "The count is too high, so the file's space will not be freed when its last name goes."),
  LINK_COUNT_TOO_LOW(
      Risk.NAMES,
      "{inode} records {0} links, but has {1}",
      "The count is too low, so the file will be freed while a name still leads to it."),
  LINK_COUNT_NEEDS_DIR_NLINK(
      Risk.TIDINESS,
      "directory {inode} has {0} links, but without the dir_nlink feature the most is {1}",
      "A directory with more subdirectories than a link count holds needs the feature.");

  private final Text text;

  InodeProblem(Risk risk, String message, String meaning) {
    text = new Text(risk, message, meaning);
  }

  @Override
  public Text text() {
    return text;
  }
}
