package pfsck.catalogue;

import static pfsck.catalogue.Sample.CRC16;
import static pfsck.catalogue.Sample.EXT2;
import static pfsck.catalogue.Sample.EXT4;
import static pfsck.catalogue.Sample.LEAK;
import static pfsck.catalogue.Sample.ROOMY;
import static pfsck.catalogue.Sample.SINGLE;
import static pfsck.differential.Structure.BLOCK_BITMAP_PADDING;
import static pfsck.differential.Structure.DESCRIPTOR;
import static pfsck.differential.Structure.DESCRIPTOR_HIGH;
import static pfsck.differential.Structure.INODE_BITMAP_PADDING;
import static pfsck.ext4.problem.GroupProblem.BLOCKS_IN_UNINIT_GROUP;
import static pfsck.ext4.problem.GroupProblem.BLOCKS_LEAKED;
import static pfsck.ext4.problem.GroupProblem.BLOCKS_MARKED_FREE;
import static pfsck.ext4.problem.GroupProblem.BLOCK_BITMAP_CHECKSUM_WRONG;
import static pfsck.ext4.problem.GroupProblem.BLOCK_BITMAP_MISPLACED;
import static pfsck.ext4.problem.GroupProblem.BLOCK_BITMAP_PADDING_CLEAR;
import static pfsck.ext4.problem.GroupProblem.DESCRIPTOR_CHECKSUM_WRONG;
import static pfsck.ext4.problem.GroupProblem.DESCRIPTOR_PLACE_WRONG;
import static pfsck.ext4.problem.GroupProblem.GROUP_DIRECTORIES_WRONG;
import static pfsck.ext4.problem.GroupProblem.GROUP_FREE_BLOCKS_WRONG;
import static pfsck.ext4.problem.GroupProblem.GROUP_FREE_INODES_WRONG;
import static pfsck.ext4.problem.GroupProblem.INODES_LEAKED;
import static pfsck.ext4.problem.GroupProblem.INODES_MARKED_FREE;
import static pfsck.ext4.problem.GroupProblem.INODE_BITMAP_CHECKSUM_WRONG;
import static pfsck.ext4.problem.GroupProblem.INODE_BITMAP_MISPLACED;
import static pfsck.ext4.problem.GroupProblem.INODE_BITMAP_PADDING_CLEAR;
import static pfsck.ext4.problem.GroupProblem.INODE_TABLE_MISPLACED;
import static pfsck.ext4.problem.GroupProblem.LAST_GROUP_UNINIT;
import static pfsck.ext4.problem.GroupProblem.UNINIT_WITHOUT_FEATURE;
import static pfsck.ext4.problem.GroupProblem.UNUSED_INODES_INVALID;
import static pfsck.ext4.problem.SuperblockProblem.FREE_BLOCKS_SUMMARY_STALE;

import pfsck.differential.Damage.Spot;
import pfsck.testing.Image;
import pfsck.testing.Provocations;

class GroupProblemsTest extends Provocations {
  private static final int BLOCK_UNINIT = 2;

  @Override
  protected void define() {
    descriptors();
    uninitialisedGroups();
    bitmaps();
    counts();
  }

  private void descriptors() {
    provoke(DESCRIPTOR_CHECKSUM_WRONG, () -> EXT4.at(DESCRIPTOR, 1).flip("checksum", 3).image())
        .saying("group 1");
    provoke(DESCRIPTOR_CHECKSUM_WRONG, () -> CRC16.at(DESCRIPTOR).flip("checksum", 3).image())
        .when("it is a CRC-16")
        .e2fsckSaying("Group descriptor 0 checksum");
    provoke(DESCRIPTOR_PLACE_WRONG, () -> EXT4.at(DESCRIPTOR).set("inode_table_lo", 99_999).image())
        .saying("99999");
    provoke(BLOCK_BITMAP_MISPLACED, () -> SINGLE.at(DESCRIPTOR).set("block_bitmap_lo", 1).image())
        .with(GROUP_FREE_BLOCKS_WRONG, FREE_BLOCKS_SUMMARY_STALE);
    provoke(INODE_BITMAP_MISPLACED, () -> SINGLE.at(DESCRIPTOR).set("inode_bitmap_lo", 0).image())
        .with(LEAK);
    provoke(INODE_TABLE_MISPLACED, () -> SINGLE.at(DESCRIPTOR).set("inode_table_lo", 4090).image());
  }

  private void uninitialisedGroups() {
    provoke(UNINIT_WITHOUT_FEATURE, () -> EXT2.at(DESCRIPTOR, 1).set("flags", 1).image())
        .e2fsckSaying("without feature");
    provoke(LAST_GROUP_UNINIT, () -> ROOMY.at(DESCRIPTOR, -1).flip("flags", BLOCK_UNINIT).image());
    provoke(
            UNUSED_INODES_INVALID,
            () -> EXT4.at(DESCRIPTOR, 1).set("itable_unused_lo", 999).image())
        .saying("999", "128")
        .e2fsckSaying("unused inodes count 999");
    provoke(BLOCKS_IN_UNINIT_GROUP, () -> ROOMY.at(DESCRIPTOR).flip("flags", BLOCK_UNINIT).image());
  }

  private void bitmaps() {
    provoke(BLOCKS_MARKED_FREE, () -> EXT4.debugfs("freeb " + EXT4.blockOf("a", 0) + " 3"))
        .saying("3 blocks");
    provoke(BLOCKS_LEAKED, () -> EXT4.debugfs("setb 7000 70"))
        .saying("70 blocks", "from block 7000");
    provoke(INODES_MARKED_FREE, () -> EXT4.debugfs("freei a"));
    provoke(INODES_LEAKED, () -> EXT4.debugfs("seti <100> 2")).saying("2 inodes", "from inode 100");
    provoke(
        BLOCK_BITMAP_CHECKSUM_WRONG,
        () -> EXT4.at(DESCRIPTOR).flip("block_bitmap_csum_lo", 1).image());
    provoke(
        INODE_BITMAP_CHECKSUM_WRONG,
        () -> EXT4.at(DESCRIPTOR_HIGH).flip("inode_bitmap_csum_hi", 1).image());
    provoke(BLOCK_BITMAP_PADDING_CLEAR, () -> clear(SINGLE.at(BLOCK_BITMAP_PADDING)));
    provoke(INODE_BITMAP_PADDING_CLEAR, () -> clear(EXT4.at(INODE_BITMAP_PADDING)));
  }

  private void counts() {
    provoke(
        GROUP_FREE_BLOCKS_WRONG, () -> EXT4.at(DESCRIPTOR).add("free_blocks_count_lo", -1).image());
    provoke(
        GROUP_FREE_INODES_WRONG, () -> EXT4.at(DESCRIPTOR).add("free_inodes_count_lo", 1).image());
    provoke(GROUP_DIRECTORIES_WRONG, () -> EXT4.at(DESCRIPTOR).set("used_dirs_count_lo", 9).image())
        .saying("9 directories", "has 6");
  }

  private static Image clear(Spot padding) {
    return padding.write("bits", (byte) 0).image();
  }
}
