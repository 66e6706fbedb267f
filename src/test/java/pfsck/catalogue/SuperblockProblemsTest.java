package pfsck.catalogue;

import static pfsck.catalogue.Sample.EXT2;
import static pfsck.catalogue.Sample.EXT4;
import static pfsck.catalogue.Sample.LEAK;
import static pfsck.catalogue.Sample.SINGLE;
import static pfsck.differential.Structure.BLOCK_POINTER;
import static pfsck.differential.Structure.MMP;
import static pfsck.differential.Structure.SUPERBLOCK;
import static pfsck.ext4.problem.GroupProblem.GROUP_FREE_BLOCKS_WRONG;
import static pfsck.ext4.problem.SuperblockProblem.FEATURES_CONFLICT;
import static pfsck.ext4.problem.SuperblockProblem.FEATURES_UNUSUAL;
import static pfsck.ext4.problem.SuperblockProblem.FREE_BLOCKS_SUMMARY_STALE;
import static pfsck.ext4.problem.SuperblockProblem.FREE_INODES_SUMMARY_STALE;
import static pfsck.ext4.problem.SuperblockProblem.KERNEL_RECORDED_ERRORS;
import static pfsck.ext4.problem.SuperblockProblem.MMP_BLOCK_MISPLACED;
import static pfsck.ext4.problem.SuperblockProblem.MMP_CHECKSUM_WRONG;
import static pfsck.ext4.problem.SuperblockProblem.MMP_MAGIC_WRONG;
import static pfsck.ext4.problem.SuperblockProblem.RESERVED_DESCRIPTORS_UNOWNED;
import static pfsck.ext4.problem.SuperblockProblem.SUPERBLOCK_CHECKSUM_WRONG;
import static pfsck.ext4.problem.SuperblockProblem.SUPERBLOCK_FIELD_INVALID;
import static pfsck.ext4.problem.SuperblockProblem.SUPERBLOCK_GEOMETRY_INVALID;
import static pfsck.ext4.problem.SuperblockProblem.SUPERBLOCK_MAGIC_WRONG;
import static pfsck.ext4.problem.SuperblockProblem.SYSTEM_INODE_NUMBER_STRAY;

import pfsck.differential.Damage;
import pfsck.testing.Image;
import pfsck.testing.Provocations;
import pfsck.testing.Tool;

class SuperblockProblemsTest extends Provocations {
  @Override
  protected void define() {
    identity();
    geometry();
    settings();
    notes();
    multipleMountProtection();
  }

  private void identity() {
    provoke(SUPERBLOCK_MAGIC_WRONG, () -> field("magic", 0x1234)).saying("0x1234");
    provoke(SUPERBLOCK_MAGIC_WRONG, () -> Image.ext4("-b 4096 -g 1024").write(0, new byte[4096]))
        .when("the backups are in unusual places");
    provoke(SUPERBLOCK_CHECKSUM_WRONG, () -> field("checksum", 1));
    provoke(SUPERBLOCK_CHECKSUM_WRONG, () -> SINGLE.at(SUPERBLOCK).flip("checksum", 3).image())
        .when("there is no backup");
  }

  private void geometry() {
    provoke(SUPERBLOCK_GEOMETRY_INVALID, () -> field("log_block_size", 20))
        .saying("s_log_block_size", "20");
    provoke(SUPERBLOCK_GEOMETRY_INVALID, () -> field("inode_size", 200))
        .when("inodes are 200 bytes");
    provoke(SUPERBLOCK_GEOMETRY_INVALID, () -> field("blocks_per_group", 0))
        .when("groups are empty");
    provoke(SUPERBLOCK_GEOMETRY_INVALID, () -> field("inodes_count", 255))
        .when("an inode is missing");
    provoke(
            SUPERBLOCK_GEOMETRY_INVALID,
            () -> SINGLE.at(SUPERBLOCK).set("inodes_per_group", 0).image())
        .when("there is no backup");
  }

  private void settings() {
    provoke(
            SYSTEM_INODE_NUMBER_STRAY,
            () -> EXT4.debugfs("ssv prj_quota_inum " + EXT4.inodeOf("a")))
        .saying("s_prj_quota_inum");
    provoke(SYSTEM_INODE_NUMBER_STRAY, () -> EXT4.debugfs("ssv usr_quota_inum 4000000"))
        .when("it is out of range")
        .unlikeE2fsck("it offers to fix this, and still exits 0");
    provoke(
            SYSTEM_INODE_NUMBER_STRAY,
            () -> EXT2.debugfs("ssv prj_quota_inum " + EXT2.inodeOf("a"), "rm a"))
        .when("it is free");
    provoke(SUPERBLOCK_FIELD_INVALID, () -> field("r_blocks_count_lo", 9000))
        .saying("9000", "8192");
    provoke(SUPERBLOCK_FIELD_INVALID, () -> field("checksum_type", 2))
        .when("the checksum is unknown");
    provoke(FEATURES_CONFLICT, () -> EXT4.debugfs("feature meta_bg")).with(LEAK);
    provoke(
            RESERVED_DESCRIPTORS_UNOWNED,
            () -> EXT4.debugfs("freeb " + resizeBlock(), "clri <7>", "feature -resize_inode"))
        .with(GROUP_FREE_BLOCKS_WRONG, FREE_BLOCKS_SUMMARY_STALE);
  }

  private void notes() {
    provoke(FEATURES_UNUSUAL, () -> EXT4.at(SUPERBLOCK).flip("feature_ro_compat", 0x10).image());
    provoke(KERNEL_RECORDED_ERRORS, () -> field("state", 3));
    provoke(
            KERNEL_RECORDED_ERRORS,
            () ->
                EXT4.at(SUPERBLOCK).set("error_count", 7).set("last_error_time", Tool.NOW).image())
        .when("it counted them")
        .saying("7", "2023-11-14");
    provoke(FREE_BLOCKS_SUMMARY_STALE, () -> field("free_blocks_count_lo", 77)).saying("77");
    provoke(FREE_INODES_SUMMARY_STALE, () -> field("free_inodes_count", 77)).saying("77");
  }

  private void multipleMountProtection() {
    provoke(MMP_BLOCK_MISPLACED, () -> guarded().at(SUPERBLOCK).set("mmp_block", 999_999).image())
        .with(LEAK);
    provoke(MMP_MAGIC_WRONG, () -> guarded().at(MMP).set("magic", 0xBAD).image()).saying("0xbad");
    provoke(MMP_CHECKSUM_WRONG, () -> guarded().at(MMP).flip("checksum", 1).image());
  }

  private static Image field(String name, long value) {
    return Damage.to(Image.ext4()).at(SUPERBLOCK).set(name, value).image();
  }

  private static Damage guarded() {
    return Damage.to(Image.ext4("-O mmp"));
  }

  private static long resizeBlock() {
    return EXT4.at(BLOCK_POINTER, "<7>", 13).get("block");
  }
}
