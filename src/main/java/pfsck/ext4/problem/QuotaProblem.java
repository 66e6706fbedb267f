package pfsck.ext4.problem;

/**
 * Problems of the quota files. The first value of each is the quota's type: user 0, group 1,
 * project 2.
 */
public enum QuotaProblem implements Problem {
  QUOTA_INODE_WRONG(
      Risk.SPACE,
      "the superblock says that the {name} quota file is inode {1}, which cannot hold one",
      "A quota file is inode 3 or 4, or an ordinary inode."),
  QUOTA_HEADER_WRONG(
      Risk.SPACE,
      "the {name} quota file has version {1} and {2} bytes, not version 0 or 1 and a whole header",
      "A quota file starts with a header that gives its format. Without it, usage and limits"
          + " cannot be read."),
  QUOTA_MAGIC_WRONG(
      Risk.NONE,
      "the {name} quota file has magic {1:x}, not {2:x}",
      "Each type of quota has a magic number, and the kernel does not load a file with another."
          + " Its entries were read and compared all the same."),
  QUOTA_SIZE_WRONG(
      Risk.SPACE,
      "the {name} quota file records {1} KiB, but has {2}",
      "A quota file's header counts its blocks of 1 KiB, and all of them exist."),
  QUOTA_REFERENCE_OUTSIDE(
      Risk.SPACE,
      "block {1} of the {name} quota file refers to its block {2}, but it has {3}",
      "The tree of ids and the lists of free space stay within the quota file. Limits behind the"
          + " reference cannot be read."),
  QUOTA_ENTRY_MISPLACED(
      Risk.NONE,
      "the {name} quota of id {1} is in the file's block {2}, but the tree leads to block {3}",
      "The kernel finds an id's entry through a tree, and starts from no usage if it finds none."),
  QUOTA_ENTRY_MISSING(
      Risk.SPACE,
      "there is no {name} quota entry for id {1}, which has {2} bytes in {3} inodes",
      "Every id that owns an inode has an entry."),
  QUOTA_USAGE_WRONG(
      Risk.SPACE,
      "the {name} quota of id {1} records {2} bytes in {3} inodes, but it has {4} bytes in {5}",
      "An entry's usage is the sum over the inodes that its id owns. Limits are enforced against"
          + " the wrong figure.");

  private final Text text;

  QuotaProblem(Risk risk, String message, String meaning) {
    text = new Text(risk, message, meaning);
  }

  @Override
  public Text text() {
    return text;
  }
}
