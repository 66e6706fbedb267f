package pfsck.catalogue;

import static pfsck.catalogue.Sample.EXT2;
import static pfsck.catalogue.Sample.EXT4;
import static pfsck.catalogue.Sample.INLINE;
import static pfsck.catalogue.Sample.LEAK;
import static pfsck.catalogue.Sample.NO_JOURNAL;
import static pfsck.differential.Structure.ATTRIBUTE_MAGIC;
import static pfsck.differential.Structure.DESCRIPTOR;
import static pfsck.differential.Structure.ENCRYPTION_POLICY;
import static pfsck.differential.Structure.FREE_INODE;
import static pfsck.differential.Structure.INDIRECT_POINTER;
import static pfsck.differential.Structure.INODE;
import static pfsck.differential.Structure.INODE_EXTRA;
import static pfsck.differential.Structure.SYMLINK;
import static pfsck.ext4.problem.DirectoryProblem.DIRECTORY_UNATTACHED;
import static pfsck.ext4.problem.DirectoryProblem.LOST_FOUND_MISSING;
import static pfsck.ext4.problem.GroupProblem.GROUP_DIRECTORIES_WRONG;
import static pfsck.ext4.problem.InodeProblem.BAD_BLOCKS_INODE_INVALID;
import static pfsck.ext4.problem.InodeProblem.BAD_BLOCK_IN_BACKUP;
import static pfsck.ext4.problem.InodeProblem.BAD_BLOCK_IN_METADATA;
import static pfsck.ext4.problem.InodeProblem.BLOCK_COUNT_WRONG;
import static pfsck.ext4.problem.InodeProblem.DELETION_TIME_MISSING;
import static pfsck.ext4.problem.InodeProblem.DELETION_TIME_SET;
import static pfsck.ext4.problem.InodeProblem.DIRECTORY_SIZE_WRONG;
import static pfsck.ext4.problem.InodeProblem.ENCRYPTION_POLICY_INVALID;
import static pfsck.ext4.problem.InodeProblem.ENCRYPTION_POLICY_MISSING;
import static pfsck.ext4.problem.InodeProblem.FREE_INODE_CHECKSUM_WRONG;
import static pfsck.ext4.problem.InodeProblem.INLINE_DATA_MISSING;
import static pfsck.ext4.problem.InodeProblem.INODE_CHECKSUM_WRONG;
import static pfsck.ext4.problem.InodeProblem.INODE_EXTRA_SIZE_INVALID;
import static pfsck.ext4.problem.InodeProblem.INODE_FLAGS_CONFLICT;
import static pfsck.ext4.problem.InodeProblem.INODE_FLAG_NEEDS_FEATURE;
import static pfsck.ext4.problem.InodeProblem.INODE_FLAG_WRONG_FOR_TYPE;
import static pfsck.ext4.problem.InodeProblem.INODE_FRAGMENT_SET;
import static pfsck.ext4.problem.InodeProblem.INODE_MODE_INVALID;
import static pfsck.ext4.problem.InodeProblem.INODE_TRANSLATOR_OUTSIDE;
import static pfsck.ext4.problem.InodeProblem.INODE_UNATTACHED;
import static pfsck.ext4.problem.InodeProblem.LINK_COUNT_NEEDS_DIR_NLINK;
import static pfsck.ext4.problem.InodeProblem.LINK_COUNT_TOO_LOW;
import static pfsck.ext4.problem.InodeProblem.LINK_COUNT_WRONG;
import static pfsck.ext4.problem.InodeProblem.OPEN_DELETED_FILE_ASSUMED;
import static pfsck.ext4.problem.InodeProblem.ORPHAN_LINK_STRAY;
import static pfsck.ext4.problem.InodeProblem.RESERVED_INODE_MODE_WRONG;
import static pfsck.ext4.problem.InodeProblem.RESERVED_INODE_NOT_EMPTY;
import static pfsck.ext4.problem.InodeProblem.RESIZE_INODE_INVALID;
import static pfsck.ext4.problem.InodeProblem.ROOT_NOT_DIRECTORY;
import static pfsck.ext4.problem.InodeProblem.SIZE_NEEDS_LARGE_FILE;
import static pfsck.ext4.problem.InodeProblem.SIZE_TOO_LARGE;
import static pfsck.ext4.problem.InodeProblem.SIZE_TOO_SMALL;
import static pfsck.ext4.problem.InodeProblem.SPECIAL_FILE_FLAGS_ODD;
import static pfsck.ext4.problem.InodeProblem.SPECIAL_FILE_HAS_SIZE;
import static pfsck.ext4.problem.InodeProblem.SYMLINK_INVALID;
import static pfsck.testing.Checked.check;

import pfsck.check.state.CheckOptions;
import pfsck.differential.Bases;
import pfsck.differential.Damage;
import pfsck.differential.Damage.Spot;
import pfsck.testing.Image;
import pfsck.testing.Provocations;
import pfsck.testing.Tool;

class InodeProblemsTest extends Provocations {
  private static final int IMMUTABLE = 0x10;
  private static final int ENCRYPTED = 0x800;
  private static final int INDEXED = 0x1000;
  private static final int EXTENTS = 0x8_0000;

  @Override
  protected void define() {
    fields();
    flags();
    deletion();
    reservedInodes();
    sizes();
    contents();
    links();
  }

  private void fields() {
    provoke(INODE_CHECKSUM_WRONG, () -> EXT4.at(INODE, "a").unsealed().set("uid", 5).image())
        .saying("/a ");
    provoke(
        FREE_INODE_CHECKSUM_WRONG,
        () -> Damage.to(EXT4.debugfs("rm a")).at(FREE_INODE).flip("checksum_lo", 3).image());
    provoke(INODE_MODE_INVALID, () -> EXT4.debugfs("sif pipe mode 0170644")).saying("0170644");
    provoke(
        INODE_EXTRA_SIZE_INVALID, () -> EXT4.at(INODE_EXTRA, "a").set("extra_isize", 30).image());
    provoke(
            INODE_TRANSLATOR_OUTSIDE,
            () -> Image.ext2("-I 128 -o hurd").withFile("a").debugfs("sif a translator 99999"))
        .saying("99999");
    provoke(
            INODE_FLAG_WRONG_FOR_TYPE,
            () -> Image.ext4("-O casefold").debugfs("sif <10> flags 0x40000000"))
        .when("an unused reserved inode is case-folded");
    provoke(INODE_FRAGMENT_SET, () -> EXT4.debugfs("sif a faddr 9"));
  }

  private void flags() {
    provoke(INODE_FLAG_NEEDS_FEATURE, () -> EXT2.debugfs("feature -dir_index")).saying("0x1000");
    provoke(INODE_FLAG_WRONG_FOR_TYPE, () -> EXT4.at(INODE, "a").flip("flags", INDEXED).image());
    provoke(INODE_FLAGS_CONFLICT, () -> INLINE.at(INODE, "tiny").flip("flags", EXTENTS).image());
    provoke(SPECIAL_FILE_FLAGS_ODD, () -> EXT4.at(INODE, "pipe").flip("flags", IMMUTABLE).image());
  }

  private void deletion() {
    provoke(DELETION_TIME_SET, () -> EXT4.at(INODE, "a").set("dtime", Tool.NOW).image());
    provoke(DELETION_TIME_MISSING, () -> deletedAt(0));
    provoke(ORPHAN_LINK_STRAY, () -> deletedAt(20)).saying("inode 20");
    provoke(OPEN_DELETED_FILE_ASSUMED, () -> NO_JOURNAL.debugfs("sif a links_count 0", "unlink a"))
        .checkedBy(image -> check(image, CheckOptions::onSnapshot))
        .unlikeE2fsck("it cannot know that the file system was mounted");
  }

  private void reservedInodes() {
    provoke(ROOT_NOT_DIRECTORY, () -> Image.ext4().debugfs("sif <2> mode 0100644"))
        .with(DIRECTORY_UNATTACHED, LINK_COUNT_WRONG, LOST_FOUND_MISSING, GROUP_DIRECTORIES_WRONG)
        .with(LEAK);
    provoke(RESERVED_INODE_MODE_WRONG, () -> EXT4.debugfs("sif <6> mode 0100644"));
    provoke(RESERVED_INODE_NOT_EMPTY, () -> EXT2.debugfs("sif <8> links_count 1"));
    provoke(
        RESIZE_INODE_INVALID, () -> EXT4.at(INDIRECT_POINTER, "<7>", 1).set("block", 0).image());
    provoke(RESIZE_INODE_INVALID, () -> EXT4.at(INDIRECT_POINTER, "<7>", 2).add("block", 1).image())
        .when("a backup is wrong")
        .e2fsckSaying("Resize inode");
    provoke(BAD_BLOCKS_INODE_INVALID, () -> EXT4.debugfs("sif <1> mode 0100644"));
    provoke(BAD_BLOCK_IN_METADATA, () -> bad(EXT4.at(DESCRIPTOR).get("inode_table_lo")));
    provoke(BAD_BLOCK_IN_BACKUP, () -> bad(8193)).saying("8193", "group 1");
  }

  private void sizes() {
    provoke(SIZE_TOO_SMALL, () -> EXT4.debugfs("sif a size 100")).saying("100", "3072");
    provoke(SIZE_TOO_LARGE, () -> EXT4.debugfs("sif a size " + (1L << 42)));
    provoke(SIZE_TOO_LARGE, () -> EXT2.debugfs("sif a size " + (1L << 35))).when("it has pointers");
    provoke(SIZE_TOO_LARGE, () -> INLINE.debugfs("sif tiny size " + (1L << 50)))
        .when("it is inline");
    provoke(
        SIZE_NEEDS_LARGE_FILE,
        () -> EXT4.debugfs("sif a size " + (1L << 31), "feature -large_file"));
    provoke(DIRECTORY_SIZE_WRONG, () -> EXT4.debugfs("sif d size 2048")).saying("2048", "1024");
    provoke(DIRECTORY_SIZE_WRONG, () -> INLINE.debugfs("sif d size 64")).when("it is inline");
    provoke(SPECIAL_FILE_HAS_SIZE, () -> EXT4.debugfs("sif pipe size 5"));
    provoke(BLOCK_COUNT_WRONG, () -> EXT4.debugfs("sif a blocks 8")).saying("8", "6");
  }

  private void contents() {
    provoke(SYMLINK_INVALID, () -> EXT4.debugfs("sif fast size 2")).saying("size 2", "3 bytes");
    provoke(SYMLINK_INVALID, () -> EXT4.at(SYMLINK, "slow").write("target", (byte) 0).image())
        .when("its block is empty");
    provoke(INLINE_DATA_MISSING, () -> INLINE.at(ATTRIBUTE_MAGIC, "tiny").set("magic", 0).image());
    provoke(
        ENCRYPTION_POLICY_MISSING,
        () -> EXT4.at(INODE, "a").flip("flags", ENCRYPTED).image().debugfs("feature encrypt"));
    provoke(
        ENCRYPTION_POLICY_INVALID,
        () -> {
          Damage damage = Damage.to(Bases.named("encrypt").image());
          Spot policy = damage.at(ENCRYPTION_POLICY, "secret1/" + "f".repeat(16));
          return policy.set("version", 2).image();
        });
  }

  private void links() {
    provoke(INODE_UNATTACHED, () -> EXT4.debugfs("unlink a"));
    provoke(LINK_COUNT_WRONG, () -> EXT4.debugfs("sif a links_count 2"))
        .saying("2 links", "1 entry names it");
    provoke(LINK_COUNT_WRONG, () -> EXT4.debugfs("sif a links_count 60000")).when("it is large");
    provoke(LINK_COUNT_WRONG, () -> EXT4.debugfs("sif d links_count 4")).when("of a directory");
    provoke(LINK_COUNT_TOO_LOW, () -> EXT4.debugfs("ln a d/again"));
    provoke(
            LINK_COUNT_NEEDS_DIR_NLINK,
            () -> ManySubdirectories.image().debugfs("feature -dir_nlink"))
        .saying("/many ", "65002");
  }

  private static Image deletedAt(long time) {
    return Damage.to(EXT4.debugfs("rm a")).at(FREE_INODE).set("dtime", time).image();
  }

  private static Image bad(long block) {
    return EXT4.debugfs("sif <1> block[0] " + block, "sif <1> size 1024", "sif <1> blocks 2");
  }
}
