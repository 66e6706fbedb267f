package pfsck.ext4.problem;

import static pfsck.ext4.problem.Value.COUNT;
import static pfsck.ext4.problem.Value.OFFSET;

import java.util.List;

/** Blocks that the device could not read. */
public enum MediaProblem implements Problem {
  METADATA_UNREADABLE(
      Risk.HARDWARE,
      "media error: the superblock, the descriptors, or a block that the journal, orphan or quota"
          + " records need cannot be read",
      "The device returned an I/O error. The check went on from a backup where there is one."),
  BITMAP_UNREADABLE(
      Risk.HARDWARE,
      "media error: block {block}, a bitmap of group {group}, cannot be read",
      "The device returned an I/O error. A repair can compute the bitmap again."),
  INODE_TABLE_UNREADABLE(
      Risk.HARDWARE,
      "media error: block {block}, which holds {count} inode[s] from {inode}, cannot be read",
      "The device returned an I/O error. The files of those inodes could not be checked, so leaks"
          + " and counts are not judged.",
      COUNT),
  FILE_METADATA_UNREADABLE(
      Risk.HARDWARE,
      "media error: block {block}, which holds the map, attributes or link target of {inode},"
          + " cannot be read",
      "The device returned an I/O error. What the block leads to could not be checked, so leaks and"
          + " counts are not judged."),
  DIRECTORY_UNREADABLE(
      Risk.HARDWARE,
      "media error: block {block} of directory {inode} cannot be read",
      "The device returned an I/O error. The names in the block could not be checked, so lost files"
          + " and counts are not judged."),
  DATA_UNREADABLE(
      Risk.HARDWARE,
      "media error: {count} block[s] from block {block}, at byte {offset} of {inode}, cannot be"
          + " read",
      "The device returned an I/O error for the file's data. Only --media reads data.",
      COUNT,
      OFFSET);

  private final Text text;

  MediaProblem(Risk risk, String message, String meaning, Value... values) {
    text = new Text(risk, message, meaning, List.of(values));
  }

  @Override
  public Text text() {
    return text;
  }
}
