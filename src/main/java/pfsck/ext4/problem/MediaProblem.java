package pfsck.ext4.problem;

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
      "media error: block {block}, which holds {0} inodes from {inode}, cannot be read",
      "The device returned an I/O error. The files of those inodes could not be checked, so leaks"
          + " and counts are not judged."),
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
      "media error: {0} blocks from block {block}, at byte {1} of {inode}, cannot be read",
      "The device returned an I/O error for the file's data. Only --media reads data.");

  private final Text text;

  MediaProblem(Risk risk, String message, String meaning) {
    text = new Text(risk, message, meaning);
  }

  @Override
  public Text text() {
    return text;
  }
}
