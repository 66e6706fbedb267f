package pfsck.ext4.problem;

import static pfsck.ext4.problem.Value.COUNT;
import static pfsck.ext4.problem.Value.EXPECTED;
import static pfsck.ext4.problem.Value.FOUND;
import static pfsck.ext4.problem.Value.MAGIC;
import static pfsck.ext4.problem.Value.MOST;
import static pfsck.ext4.problem.Value.OTHER;
import static pfsck.ext4.problem.Value.SIZE;
import static pfsck.ext4.problem.Value.TARGET;

import java.util.List;

/** Problems of the orphan list and the orphan file, which name inodes that wait to be released. */
public enum OrphanProblem implements Problem {
  ORPHANS_PENDING(
      Risk.NONE,
      "{count} deleted file[s] and {other} unfinished truncation[s] wait to be released",
      "Files were open and deleted, or changing size, when the snapshot was taken or the system"
          + " stopped. The next mount or repair releases them; the check judged the file system as"
          + " it will be then.",
      COUNT,
      OTHER),
  ORPHAN_NOT_IN_USE(
      Risk.TIDINESS,
      "inode {target} is listed as an orphan, but is not an ordinary inode in use",
      "The orphan list or the orphan file names an inode that is free or reserved. The kernel then"
          + " marks the file system as having errors. The list ends here; orphans that are lost by"
          + " that are reported by themselves.",
      TARGET),
  ORPHAN_LISTED_TWICE(
      Risk.NONE,
      "{inode} is listed as an orphan twice",
      "The orphan list has a loop, or the orphan file repeats an entry. The inode was released"
          + " once."),
  ORPHAN_DAMAGED(
      Risk.FILE,
      "{inode} is an orphan, but is too damaged to be released",
      "The orphan's inode, map or attributes are damaged, the bitmaps do not mark its blocks as in"
          + " use, or it waits to be truncated and is not a file that can be. It was not"
          + " released."),
  ORPHAN_FLAG_STRAY(
      Risk.TIDINESS,
      "orphan_present is set, but there is no orphan file",
      "The superblock says that the orphan file may have entries, but the orphan_file feature is"
          + " off."),
  ORPHAN_FILE_WITHOUT_JOURNAL(
      Risk.TIDINESS,
      "there is an orphan file, but no journal",
      "The orphan_file feature is on without a journal. The kernel records orphans only through a"
          + " journal."),
  ORPHAN_FILE_MISSING(
      Risk.MOUNT,
      "the superblock says that the orphan file is inode {target}, which cannot hold it",
      "The inode that the superblock names as the orphan file is reserved, out of range, or not a"
          + " regular file.",
      TARGET),
  ORPHAN_FILE_SIZE_WRONG(
      Risk.SPACE,
      "the orphan file, {inode}, has size {size}, but {expected} byte[s] of blocks before its first"
          + " hole",
      "The orphan file has a hole, or is not a whole number of blocks.",
      SIZE,
      EXPECTED),
  ORPHAN_FILE_TOO_LARGE(
      Risk.MOUNT,
      "the orphan file, {inode}, has {count} blocks, but the kernel accepts at most {most}",
      "Older kernels mount such a file system, but current ones do not. A repair makes the file"
          + " smaller.",
      COUNT,
      MOST),
  ORPHAN_BLOCK_MAGIC_WRONG(
      Risk.MOUNT,
      "block {block} of the orphan file has magic {magic:x}, not 0xb10ca04",
      "A block of the orphan file does not end in its magic number. Its entries were not used.",
      MAGIC),
  ORPHAN_BLOCK_CHECKSUM_WRONG(
      Risk.MOUNT,
      "block {block} of the orphan file has checksum {found:x}, but its contents give {expected:x}",
      "The block has changed since it was written. Its entries were not used.",
      FOUND,
      EXPECTED),
  ORPHAN_BLOCK_NOT_EMPTY(
      Risk.SPACE,
      "block {block} of the orphan file names inode {target}, but the superblock says that it is"
          + " empty",
      "The orphan file has an entry, though orphan_present is clear. The entry was not used.",
      TARGET);

  private final Text text;

  OrphanProblem(Risk risk, String message, String meaning, Value... values) {
    text = new Text(risk, message, meaning, List.of(values));
  }

  @Override
  public Text text() {
    return text;
  }
}
