package pfsck.catalogue;

import static pfsck.catalogue.Sample.EXT4;
import static pfsck.differential.Structure.DESCRIPTOR;
import static pfsck.differential.Structure.ENTRY_TAIL;
import static pfsck.differential.Structure.SUPERBLOCK;
import static pfsck.ext4.problem.CauseProblem.CHECKSUM_SEED_WRONG;
import static pfsck.ext4.problem.CauseProblem.FILE_BIT_FLIPPED;
import static pfsck.ext4.problem.CauseProblem.GROUP_BIT_FLIPPED;
import static pfsck.ext4.problem.CauseProblem.SUPERBLOCK_BIT_FLIPPED;
import static pfsck.ext4.problem.DirectoryProblem.DIRECTORY_CHECKSUM_WRONG;
import static pfsck.ext4.problem.GroupProblem.BLOCK_BITMAP_CHECKSUM_WRONG;
import static pfsck.ext4.problem.GroupProblem.DESCRIPTOR_CHECKSUM_WRONG;
import static pfsck.ext4.problem.GroupProblem.INODE_BITMAP_CHECKSUM_WRONG;
import static pfsck.ext4.problem.InodeProblem.INODE_CHECKSUM_WRONG;
import static pfsck.ext4.problem.SuperblockProblem.SUPERBLOCK_CHECKSUM_WRONG;

import pfsck.testing.Image;
import pfsck.testing.Provocations;

class CauseProblemsTest extends Provocations {
  @Override
  protected void define() {
    provoke(SUPERBLOCK_BIT_FLIPPED, () -> EXT4.at(SUPERBLOCK).flip("checksum", 4).image())
        .saying("bit 2 of byte 2044", "memory", "disk")
        .with(SUPERBLOCK_CHECKSUM_WRONG);
    provoke(GROUP_BIT_FLIPPED, () -> EXT4.at(DESCRIPTOR, 1).flip("checksum", 1).image())
        .saying("16-bit", "bit 0 of byte 2142", "group 1")
        .with(DESCRIPTOR_CHECKSUM_WRONG);
    provoke(FILE_BIT_FLIPPED, () -> EXT4.at(ENTRY_TAIL, "d").flip("checksum", 1).image())
        .saying("32-bit", "/d")
        .with(DIRECTORY_CHECKSUM_WRONG);
    provoke(CHECKSUM_SEED_WRONG, CauseProblemsTest::withAnotherSeed)
        .saying("seed 0x12345678", "3 of 3")
        .with(
            INODE_CHECKSUM_WRONG,
            DIRECTORY_CHECKSUM_WRONG,
            DESCRIPTOR_CHECKSUM_WRONG,
            BLOCK_BITMAP_CHECKSUM_WRONG,
            INODE_BITMAP_CHECKSUM_WRONG);
  }

  private static Image withAnotherSeed() {
    return Image.ext4("-O metadata_csum_seed")
        .withFile("a")
        .debugfs("ssv checksum_seed 0x12345678");
  }
}
