package pfsck.catalogue;

import static pfsck.catalogue.Sample.EXT4;
import static pfsck.catalogue.Sample.INLINE;
import static pfsck.differential.Structure.ENCRYPTION_POLICY;
import static pfsck.differential.Structure.ENTRY;
import static pfsck.differential.Structure.ENTRY_TAIL;
import static pfsck.differential.Structure.EXTENT;
import static pfsck.differential.Structure.INLINE_PARENT;
import static pfsck.ext4.problem.DirectoryProblem.DIRECTORY_CHECKSUM_MISSING;
import static pfsck.ext4.problem.DirectoryProblem.DIRECTORY_CHECKSUM_WRONG;
import static pfsck.ext4.problem.DirectoryProblem.DIRECTORY_EMPTY;
import static pfsck.ext4.problem.DirectoryProblem.DIRECTORY_HARD_LINK;
import static pfsck.ext4.problem.DirectoryProblem.DIRECTORY_HOLE;
import static pfsck.ext4.problem.DirectoryProblem.DIRECTORY_LOOP;
import static pfsck.ext4.problem.DirectoryProblem.DIRECTORY_TOO_LARGE;
import static pfsck.ext4.problem.DirectoryProblem.DIRECTORY_UNATTACHED;
import static pfsck.ext4.problem.DirectoryProblem.DIRECTORY_UNWRITTEN;
import static pfsck.ext4.problem.DirectoryProblem.DOT_DOT_INVALID;
import static pfsck.ext4.problem.DirectoryProblem.DOT_DOT_WRONG;
import static pfsck.ext4.problem.DirectoryProblem.DOT_INVALID;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_EXTRA_DOT;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_INODE_INVALID;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_LENGTH_INVALID;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_NAMES_FREE_INODE;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_NAMES_UNUSED_INODE;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_NAMES_VALUE_INODE;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_NAME_DUPLICATE;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_NAME_INVALID;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_POLICY_MISMATCH;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_TYPE_MISSING;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_TYPE_WRONG;
import static pfsck.ext4.problem.DirectoryProblem.LOST_FOUND_MISSING;
import static pfsck.ext4.problem.InodeProblem.INODE_UNATTACHED;
import static pfsck.ext4.problem.InodeProblem.LINK_COUNT_TOO_LOW;
import static pfsck.ext4.problem.InodeProblem.LINK_COUNT_WRONG;

import pfsck.differential.Bases;
import pfsck.differential.Damage;
import pfsck.differential.Damage.Spot;
import pfsck.testing.Image;
import pfsck.testing.Provocations;

class DirectoryProblemsTest extends Provocations {
  @Override
  protected void define() {
    blocks();
    dots();
    names();
    targets();
    connections();
  }

  private void blocks() {
    provoke(DIRECTORY_EMPTY, () -> EXT4.debugfs("punch empty 0")).with(LINK_COUNT_WRONG);
    provoke(DIRECTORY_HOLE, () -> EXT4.debugfs("punch lost+found 2 3"))
        .saying("2 blocks from logical block 2");
    provoke(DIRECTORY_TOO_LARGE, () -> secondBlock().set("block", 1 << 22).image())
        .with(DIRECTORY_HOLE);
    provoke(DIRECTORY_UNWRITTEN, () -> EXT4.at(EXTENT, "d").add("len", 32_768).image());
    provoke(
        DIRECTORY_CHECKSUM_MISSING,
        () ->
            EXT4.at(ENTRY, "d", -1)
                .add("rec_len", 12)
                .and()
                .at(ENTRY_TAIL, "d")
                .set("file_type", 0)
                .image());
    provoke(DIRECTORY_CHECKSUM_WRONG, () -> EXT4.at(ENTRY_TAIL, "d").flip("checksum", 3).image());
    provoke(
        ENTRY_LENGTH_INVALID, () -> EXT4.at(ENTRY, "lost+found", -1).set("rec_len", 13).image());
    provoke(ENTRY_LENGTH_INVALID, () -> EXT4.entry("d", "c").set("rec_len", 0).image())
        .when("it hides a file")
        .with(INODE_UNATTACHED);
  }

  private void dots() {
    provoke(DOT_INVALID, () -> EXT4.entry("d", ".").set("inode", 2).image());
    provoke(DOT_INVALID, () -> EXT4.entry("d", ".").write("name", (byte) 'x').image())
        .when("it has another name");
    provoke(DOT_DOT_INVALID, () -> EXT4.entry("d", "..").write("name", (byte) 'x').image())
        .with(LINK_COUNT_WRONG);
    provoke(DOT_DOT_WRONG, () -> EXT4.entry("d/sub", "..").set("inode", 2).image())
        .with(LINK_COUNT_WRONG, LINK_COUNT_TOO_LOW)
        .saying("/d/sub ", "names inode 2");
    provoke(DOT_DOT_WRONG, () -> INLINE.at(INLINE_PARENT, "d/sub").set("inode", 2).image())
        .when("it is inline")
        .with(LINK_COUNT_WRONG, LINK_COUNT_TOO_LOW);
    provoke(ENTRY_EXTRA_DOT, () -> renamed('.')).with(INODE_UNATTACHED);
  }

  private void names() {
    provoke(ENTRY_NAME_INVALID, () -> renamed('/'));
    provoke(ENTRY_NAME_INVALID, () -> renamed('\0')).when("it has a zero byte").saying("\\x00");
    provoke(ENTRY_NAME_DUPLICATE, () -> renamed('b'));
    provoke(
            ENTRY_NAME_DUPLICATE,
            () ->
                base("casefold")
                    .named(ENTRY, "folded/Small", "Ab")
                    .write("name", (byte) 'a', (byte) 'A')
                    .image())
        .when("only the case differs");
  }

  private void targets() {
    provoke(ENTRY_INODE_INVALID, () -> redirected(257)).with(INODE_UNATTACHED).saying("257", "256");
    provoke(ENTRY_INODE_INVALID, () -> redirected(8))
        .when("it is the journal")
        .with(INODE_UNATTACHED);
    provoke(ENTRY_NAMES_FREE_INODE, () -> EXT4.debugfs("kill_file a", "sif a links_count 0"));
    provoke(ENTRY_NAMES_UNUSED_INODE, () -> redirected(200)).with(INODE_UNATTACHED);
    provoke(ENTRY_NAMES_VALUE_INODE, () -> EXT4.debugfs("feature ea_inode", "sif a flags 0x280000"))
        .unlikeE2fsck("it misses this, and the kernel refuses to open the file");
    provoke(ENTRY_TYPE_WRONG, () -> EXT4.entry("/", "a").set("file_type", 7).image())
        .saying("type symlink", "give it the type file");
    provoke(ENTRY_TYPE_MISSING, () -> EXT4.entry("/", "a").set("file_type", 0).image());
    provoke(
        ENTRY_POLICY_MISMATCH,
        () ->
            base("encrypt")
                .at(ENCRYPTION_POLICY, "secret2/" + "f".repeat(16))
                .set("flags", 1)
                .image());
  }

  private void connections() {
    provoke(DIRECTORY_HARD_LINK, () -> EXT4.debugfs("ln empty d/again")).with(LINK_COUNT_TOO_LOW);
    provoke(DIRECTORY_UNATTACHED, () -> EXT4.debugfs("unlink d")).with(LINK_COUNT_WRONG);
    provoke(DIRECTORY_LOOP, DirectoryProblemsTest::loop)
        .unlikeE2fsck("it misses a loop whose counts all agree");
    provoke(LOST_FOUND_MISSING, () -> EXT4.debugfs("rmdir lost+found"));
  }

  private static Image renamed(char name) {
    return EXT4.entry("/", "a").write("name", (byte) name).image();
  }

  private static Image redirected(long inode) {
    return EXT4.entry("/", "a").set("inode", inode).image();
  }

  private static Spot secondBlock() {
    return Damage.to(EXT4.debugfs("expand_dir empty")).at(EXTENT, "empty", 1);
  }

  /** Moves d below d/sub, with every count and ".." to match. */
  private static Image loop() {
    return EXT4.entry("d", "..")
        .set("inode", EXT4.inodeOf("d/sub"))
        .image()
        .debugfs("ln d d/sub/d", "sif d/sub links_count 3", "sif / links_count 5", "unlink d");
  }

  private static Damage base(String name) {
    return Damage.to(Bases.named(name).image());
  }
}
