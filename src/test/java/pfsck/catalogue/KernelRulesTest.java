package pfsck.catalogue;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static pfsck.catalogue.Sample.BLOCK;
import static pfsck.catalogue.Sample.EXT2;
import static pfsck.catalogue.Sample.EXT4;
import static pfsck.differential.Structure.ATTRIBUTE;
import static pfsck.differential.Structure.DESCRIPTOR;
import static pfsck.differential.Structure.EXTENT;
import static pfsck.differential.Structure.JOURNAL_SUPERBLOCK;
import static pfsck.differential.Structure.ORPHAN_SLOT;
import static pfsck.differential.Structure.QUOTA_HEADER;
import static pfsck.differential.Structure.QUOTA_LEAF;
import static pfsck.differential.Structure.SUPERBLOCK;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_VALUE_MISPLACED;
import static pfsck.ext4.problem.AttributeProblem.VALUE_INODE_HAS_ATTRIBUTES;
import static pfsck.ext4.problem.DirectoryProblem.DIRECTORY_EMPTY;
import static pfsck.ext4.problem.GroupProblem.DESCRIPTOR_CHECKSUM_WRONG;
import static pfsck.ext4.problem.InodeProblem.DELETION_TIME_SET;
import static pfsck.ext4.problem.InodeProblem.INODE_EXTRA_SIZE_INVALID;
import static pfsck.ext4.problem.InodeProblem.INODE_FLAG_WRONG_FOR_TYPE;
import static pfsck.ext4.problem.InodeProblem.SIZE_TOO_LARGE;
import static pfsck.ext4.problem.InodeProblem.VERITY_DATA_MISSING;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_FAST_COMMIT_ROOM_MISSING;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_INODE_DAMAGED;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_PENDING;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_VERSION_TOO_OLD;
import static pfsck.ext4.problem.MapProblem.EXTENT_OUT_OF_ORDER;
import static pfsck.ext4.problem.OrphanProblem.ORPHAN_DAMAGED;
import static pfsck.ext4.problem.OrphanProblem.ORPHAN_FILE_TOO_LARGE;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_INODE_WRONG;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_SIZE_WRONG;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_TREE_INVALID;
import static pfsck.ext4.problem.SuperblockProblem.GROUP_SIZE_UNALIGNED;
import static pfsck.ext4.problem.SuperblockProblem.SUPERBLOCK_FIELD_INVALID;
import static pfsck.testing.Image.ext4;

import pfsck.differential.Damage;
import pfsck.testing.E2fsck;
import pfsck.testing.Image;
import pfsck.testing.Provocations;
import pfsck.testing.Scratch;
import pfsck.testing.Script;

/** Rules that come from what the kernel verifies, and not from what e2fsck does. */
class KernelRulesTest extends Provocations {
  /** With blocks of 4 KiB. */
  private static final long LARGEST_ON_EXT3 = 2_196_873_666_560L;

  @Override
  protected void define() {
    superblock();
    journal();
    beforeTheReplay();
    orphans();
    quota();
    inodes();
    attributes();
  }

  private void superblock() {
    provoke(SUPERBLOCK_FIELD_INVALID, () -> EXT4.at(SUPERBLOCK).set("def_hash_version", 6).image())
        .when("the default hash needs a key")
        .refusedOnlyByKernel();
    provoke(
            SUPERBLOCK_FIELD_INVALID,
            () -> Damage.to(ext4("-O encrypt")).at(SUPERBLOCK).set("reserved_pad", 1).image())
        .saying("s_encryption_level")
        .when("the encryption level is unknown")
        .refusedOnlyByKernel();
    provoke(
            SUPERBLOCK_FIELD_INVALID,
            () -> Damage.to(ext4("-O ^metadata_csum")).at(SUPERBLOCK).set("creator_os", 1).image())
        .when("the Hurd has 64 bits")
        .saying("s_creator_os")
        .e2fsckSaying("Pass 5");
    provoke(
            SUPERBLOCK_FIELD_INVALID,
            () ->
                EXT4.at(SUPERBLOCK)
                    .write("mount_opts", "acl,".repeat(16).getBytes(US_ASCII))
                    .image())
        .when("the mount options have no end")
        .refusedOnlyByKernel();
    provoke(
            GROUP_SIZE_UNALIGNED,
            () ->
                Image.mke2fs("4M", "-t ext2 -O none")
                    .debugfs("ssv blocks_per_group 8191", "ssv clusters_per_group 8191"))
        .saying("8191");
  }

  private void journal() {
    provoke(INODE_EXTRA_SIZE_INVALID, () -> EXT4.debugfs("sif <8> extra_isize 5012"))
        .when("it is the journal's")
        .refusedOnlyByKernel();
    provoke(INODE_FLAG_WRONG_FOR_TYPE, () -> ext4("-O ea_inode").debugfs("sif <8> flags 0x280000"))
        .when("the journal is marked as a value")
        .refusedOnlyByKernel();
    provoke(
            JOURNAL_INODE_DAMAGED,
            () -> Damage.to(ext4()).at(EXTENT, "<8>").flip("len", 0x8000).image())
        .when("its blocks are unwritten")
        .refusedOnlyByKernel();
    provoke(
            JOURNAL_VERSION_TOO_OLD,
            () -> EXT4.at(JOURNAL_SUPERBLOCK).set("blocktype", 3).set("nr_users", 0).image())
        .refusedOnlyByKernel();
    provoke(JOURNAL_FAST_COMMIT_ROOM_MISSING, () -> EXT4.debugfs("feature fast_commit"))
        .saying("1024", "1280")
        .refusedOnlyByKernel();
    provoke(
            JOURNAL_FAST_COMMIT_ROOM_MISSING,
            () ->
                Damage.to(ext4("-O fast_commit"))
                    .at(JOURNAL_SUPERBLOCK)
                    .set("num_fc_blocks", 17)
                    .image())
        .when("fewer blocks would do")
        .refusedOnlyByKernel();
  }

  /** The kernel reads these before the replay that would mend them. */
  private void beforeTheReplay() {
    provoke(
            JOURNAL_INODE_DAMAGED,
            () -> logged(ext4().inodeOffset("<8>")).debugfs("sif <8> extra_isize 5"))
        .when("the log has a good copy")
        .with(JOURNAL_PENDING)
        .refusedOnlyByKernel();
    provoke(
            DESCRIPTOR_CHECKSUM_WRONG,
            () -> Damage.to(logged(2 * BLOCK)).at(DESCRIPTOR).flip("checksum", 1).image())
        .when("the log has a good copy")
        .with(JOURNAL_PENDING)
        .refusedOnlyByKernel();
  }

  private void orphans() {
    provoke(ORPHAN_FILE_TOO_LARGE, () -> ext4("-O orphan_file -E orphan_file_size=513k"))
        .saying("513", "512")
        .refusedOnlyByKernel();
    provoke(
            INODE_EXTRA_SIZE_INVALID,
            () -> ext4("-O orphan_file").debugfs("sif <12> extra_isize 30"))
        .when("it is the orphan file's")
        .refusedOnlyByKernel();
    provoke(ORPHAN_DAMAGED, () -> EXT4.debugfs("ssv last_orphan " + EXT4.inodeOf("pipe")))
        .when("a pipe is to be truncated")
        .refusedOnlyByKernel();
    provoke(ORPHAN_DAMAGED, () -> filedOrphan().debugfs("sif a dtime @100000"))
        .when("it is in the orphan file and has a deletion time")
        .with(DELETION_TIME_SET)
        .e2fsckSaying("orphaned inode");
  }

  private void quota() {
    provoke(QUOTA_INODE_WRONG, () -> quotas().debugfs("sif <3> links_count 0"))
        .when("it has no links")
        .refusedOnlyByKernel();
    provoke(INODE_FLAG_WRONG_FOR_TYPE, () -> quotas().debugfs("sif <3> flags 0x80810"))
        .when("a quota file is encrypted")
        .refusedOnlyByKernel();
    provoke(INODE_EXTRA_SIZE_INVALID, () -> quotas().debugfs("sif <4> extra_isize 200"))
        .when("it is a quota file's")
        .refusedOnlyByKernel();
    provoke(QUOTA_SIZE_WRONG, () -> quotas().debugfs("sif <3> size 6143"))
        .when("the last block is cut short")
        .refusedOnlyByKernel();
    provoke(
            QUOTA_TREE_INVALID,
            () -> Damage.to(quotas()).at(QUOTA_HEADER).set("free_blk", 1).image())
        .saying("listed as having room")
        .refusedOnlyByKernel();
    provoke(QUOTA_TREE_INVALID, () -> Damage.to(quotas()).at(QUOTA_LEAF).set("entries", 15).image())
        .when("a leaf counts too many entries")
        .saying("block 5", "out of range")
        .refusedOnlyByKernel();
    provoke(QUOTA_TREE_INVALID, () -> quotaReference(4, 9, 5))
        .when("it leads to an id that has no entry")
        .saying("lacks an id")
        .unlikeE2fsck("the kernel fails only when it looks up that id");
    provoke(QUOTA_TREE_INVALID, () -> quotaReference(3, 9, 4))
        .when("two branches share a node")
        .saying("reached twice")
        .unlikeE2fsck("the kernel fails only when it looks up an id there");
  }

  private void inodes() {
    provoke(INODE_FLAG_WRONG_FOR_TYPE, () -> EXT4.debugfs("sif fast flags 0x10"))
        .when("a symlink is immutable")
        .refusedOnlyByKernel();
    provoke(
            EXTENT_OUT_OF_ORDER,
            () -> EXT4.at(EXTENT, "a").set("block", (1L << 32) - 3).flip("len", 0x8000).image())
        .when("it ends at block 2^32")
        .refusedOnlyByKernel();
    provoke(SIZE_TOO_LARGE, () -> EXT4.debugfs("sif a size " + ((1L << 42) - 1)))
        .when("it needs the last logical block")
        .refusedOnlyByKernel();
    provoke(
            SIZE_TOO_LARGE,
            () -> ext4("-O ^huge_file").withFile("a").debugfs("sif a size " + (1L << 41)))
        .when("huge_file is off")
        .refusedOnlyByKernel();
    provoke(
            SIZE_TOO_LARGE,
            () ->
                Image.ext3("-b 4096 -J size=4")
                    .withFile("a")
                    .debugfs("sif a size " + (LARGEST_ON_EXT3 + 1)))
        .when("its indirect blocks would count too")
        .saying(Long.toString(LARGEST_ON_EXT3))
        .refusedOnlyByKernel();
    provoke(VERITY_DATA_MISSING, () -> EXT4.debugfs("sif a flags 0x180000")).refusedOnlyByKernel();
    provoke(VERITY_DATA_MISSING, () -> EXT2.debugfs("sif a flags 0x100000"))
        .when("it has no extents")
        .refusedOnlyByKernel();
    provoke(DIRECTORY_EMPTY, KernelRulesTest::inlineRoot)
        .when("the root is inline")
        .refusedOnlyByKernel();
  }

  private void attributes() {
    provoke(
            ATTRIBUTE_VALUE_MISPLACED,
            () ->
                Damage.to(ext4().withFile("a").withAttribute("a", "user.empty", ""))
                    .at(ATTRIBUTE)
                    .set("value_offs", 500)
                    .image())
        .when("it is empty and in the inode")
        .refusedOnlyByKernel();
    provoke(
            VALUE_INODE_HAS_ATTRIBUTES,
            () ->
                ext4("-O ea_inode")
                    .withFile("a")
                    .debugfs(new Script().attribute("a", "user.big", Image.content("big", BLOCK)))
                    .withAttribute("<13>", "user.own", "x")
                    .indexed())
        .refusedOnlyByKernel();
  }

  private static Image quotas() {
    return ext4("-O quota");
  }

  private static Image quotaReference(int block, int slot, long child) {
    Image image = quotas();
    return image.put(image.blockOf("<3>", block) * BLOCK + 4L * slot, 4, child);
  }

  /** A file system whose log holds a copy of the block that has this byte. */
  private static Image logged(long offset) {
    Image image = ext4();
    long block = offset / BLOCK;
    String write =
        "journal_write -b " + block + " " + Scratch.file(image.read(block * BLOCK, BLOCK));
    return image.debugfs("journal_open", write, "journal_close");
  }

  private static Image filedOrphan() {
    Image image = ext4("-O orphan_file").withFile("a");
    Damage.to(image).at(ORPHAN_SLOT).set("inode", image.inodeOf("a"));
    return image.debugfs("feature orphan_present");
  }

  /** An empty inline directory takes the root's place. */
  private static Image inlineRoot() {
    Image image = ext4("-O inline_data").withDirectory("d");
    long block = image.blockOf("/", 0);
    image.debugfs(
        "rmdir lost+found", "copy_inode <12> <2>", "clri <12>", "freei <12>", "freeb " + block);
    E2fsck.run(image, "-fp");
    return image;
  }
}
