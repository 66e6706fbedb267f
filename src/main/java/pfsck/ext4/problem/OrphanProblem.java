package pfsck.ext4.problem;

/** Problems of the orphan list and the orphan file, which name inodes that wait to be released. */
public enum OrphanProblem implements Problem {
  ORPHANS_PENDING(
      Risk.NONE,
      "{0} deleted files and {1} unfinished truncations wait to be released",
      "Files were open and deleted, or changing size, when the snapshot was taken or the system"
          + " stopped. The next mount or repair releases them; the check judged the file system"
          + " as it will be then."),
  ORPHAN_NOT_IN_USE(
      Risk.NONE,
      "inode {0} is listed as an orphan, but is not an ordinary inode in use",
      "The orphan list and the orphan file name only allocated inodes that are not reserved. The"
          + " list ends here; orphans that are lost by that are reported by themselves."),
  ORPHAN_LISTED_TWICE(
      Risk.NONE,
      "{inode} is listed as an orphan twice",
      "The orphan list has a loop, or the orphan file repeats an entry. The inode was released"
          + " once."),
  ORPHAN_DAMAGED(
      Risk.FILE,
      "{inode} is an orphan, but is too damaged to be released",
      "An orphan's blocks are freed only if the inode, its map and its attributes are whole, and"
          + " the bitmaps agree that the blocks are in use."),
  ORPHAN_FLAG_STRAY(
      Risk.TIDINESS,
      "orphan_present is set, but there is no orphan file",
      "The flag says that the orphan file may have entries, and goes with the orphan_file"
          + " feature."),
  ORPHAN_FILE_WITHOUT_JOURNAL(
      Risk.TIDINESS,
      "there is an orphan file, but no journal",
      "The kernel records orphans only through a journal."),
  ORPHAN_FILE_MISSING(
      Risk.SPACE,
      "the superblock says that the orphan file is inode {0}, which cannot hold it",
      "With orphan_file, the superblock names a regular file in an ordinary inode."),
  ORPHAN_FILE_SIZE_WRONG(
      Risk.SPACE,
      "the orphan file, {inode}, has size {0}, but {1} bytes of blocks before its first hole",
      "The orphan file is a whole number of blocks with no holes."),
  ORPHAN_BLOCK_MAGIC_WRONG(
      Risk.SPACE,
      "block {block} of the orphan file has magic {0:x}, not 0xb10ca04",
      "Each block of the orphan file ends in a magic number. Its entries were not used."),
  ORPHAN_BLOCK_CHECKSUM_WRONG(
      Risk.SPACE,
      "block {block} of the orphan file has checksum {0:x}, but its contents give {1:x}",
      "The block has changed since it was written. Its entries were not used."),
  ORPHAN_BLOCK_NOT_EMPTY(
      Risk.SPACE,
      "block {block} of the orphan file names inode {0}, but the superblock says that it is empty",
      "The orphan file has entries only while orphan_present is set. This one was not used.");

  private final Text text;

  OrphanProblem(Risk risk, String message, String meaning) {
    text = new Text(risk, message, meaning);
  }

  @Override
  public Text text() {
    return text;
  }
}
