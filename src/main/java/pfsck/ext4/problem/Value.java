package pfsck.ext4.problem;

/** The name of one of the numbers in a {@link Finding}. Each problem lists those that it has. */
public enum Value {
  /** What the disk has. */
  FOUND,
  /** What the disk should have, as the check computed it. */
  EXPECTED,
  /** The lowest value that is allowed. */
  LEAST,
  /** The highest value that is allowed. */
  MOST,
  /** How many there are in the file system or the file as a whole. */
  TOTAL,
  /** How many things the finding covers. */
  COUNT,
  /** The inode that an entry or a field names. */
  TARGET,
  /** A second inode, or a second count. */
  OTHER,
  /** The group that holds the block or inode. */
  HOLDER,
  /** A position within a block, an inode or a file. */
  OFFSET,
  /** A block, counted from the start of its file. */
  LOGICAL,
  /** The logical block that another one refers to. */
  CHILD,
  /** A length in blocks, or that of a record in bytes. */
  LENGTH,
  /** A size in bytes, unless the message gives another unit. */
  SIZE,
  /** The bytes that are available. */
  ROOM,
  /** The offset of one of the superblock's fields. */
  FIELD,
  /** One bit of a byte, the lowest being 0. */
  BIT,
  /** Which part of a structure is wrong. */
  PART,
  /** One inode flag. */
  FLAG,
  /** The most entries that a node says it can hold. */
  LIMIT,
  /** The lowest hash in a block. */
  LOWEST,
  /** The highest hash in a block. */
  HIGHEST,
  /** The type of a record, or a quota's: user 0, group 1, project 2. */
  TYPE,
  /** The user, group or project that a quota is for. */
  ID,
  /** The bytes that a quota records. */
  FOUND_SIZE,
  /** The inodes that a quota records. */
  FOUND_COUNT,
  COMPAT,
  DEPTH,
  FLAGS,
  INCOMPAT,
  LINKS,
  MAGIC,
  MODE,
  RO_COMPAT,
  TIME,
  TRANSACTION,
  VERSION
}
