package pfsck.ext4.problem;

import static pfsck.ext4.problem.Value.BIT;
import static pfsck.ext4.problem.Value.COUNT;
import static pfsck.ext4.problem.Value.EXPECTED;
import static pfsck.ext4.problem.Value.FOUND;
import static pfsck.ext4.problem.Value.OFFSET;
import static pfsck.ext4.problem.Value.SIZE;
import static pfsck.ext4.problem.Value.TOTAL;

import java.util.List;

/**
 * What failed checksums show to be the cause of other findings. A flipped bit has its byte on the
 * device as its OFFSET, and the width of the checksum that shows it as its SIZE.
 */
public enum CauseProblem implements Problem {
  SUPERBLOCK_BIT_FLIPPED(
      Risk.BIT_ROT,
      "the superblock's checksum shows that bit {bit} of byte {offset} has flipped"
          + CauseProblem.SUSPECTS,
      "The superblock matches its checksum once this one bit is changed back.",
      OFFSET,
      BIT,
      SIZE),
  GROUP_BIT_FLIPPED(
      Risk.BIT_ROT,
      "a {size}-bit checksum shows that bit {bit} of byte {offset} has flipped, in the descriptor"
          + " or a bitmap of group {group}"
          + CauseProblem.SUSPECTS,
      "The descriptor or bitmap matches its checksum once this one bit is changed back."
          + CauseProblem.CERTAINTY,
      OFFSET,
      BIT,
      SIZE),
  FILE_BIT_FLIPPED(
      Risk.BIT_ROT,
      "a {size}-bit checksum shows that bit {bit} of byte {offset} has flipped, in the metadata of"
          + " {inode}"
          + CauseProblem.SUSPECTS,
      "The inode, or its directory, extent or attribute block, matches its checksum once this one"
          + " bit is changed back."
          + CauseProblem.CERTAINTY,
      OFFSET,
      BIT,
      SIZE),
  CHECKSUM_SEED_WRONG(
      Risk.FILE_SYSTEM,
      "the superblock gives the checksum seed {found:x}, but {count} of {total} sampled inodes were"
          + " signed with {expected:x}",
      "Nearly every checksum fails because the superblock is wrong, and the files are probably"
          + " whole. mke2fs -S does this, and so does changing the UUID without tune2fs.",
      FOUND,
      EXPECTED,
      COUNT,
      TOTAL);

  private static final String SUSPECTS = "; test the memory and the disk";
  private static final String CERTAINTY =
      " A checksum of 32 bits proves which bit it is; one of 16 bits makes it likely.";

  private final Text text;

  CauseProblem(Risk risk, String message, String meaning, Value... values) {
    text = new Text(risk, message, meaning, List.of(values));
  }

  @Override
  public Text text() {
    return text;
  }
}
