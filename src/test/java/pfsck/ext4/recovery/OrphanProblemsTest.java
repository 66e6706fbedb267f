package pfsck.ext4.recovery;

import static pfsck.differential.Structure.EXTENT_INDEX;
import static pfsck.differential.Structure.INODE;
import static pfsck.differential.Structure.ORPHAN_SLOT;
import static pfsck.differential.Structure.ORPHAN_TAIL;
import static pfsck.ext4.problem.InodeProblem.INODE_CHECKSUM_WRONG;
import static pfsck.ext4.problem.MapProblem.EXTENT_INDEX_WRONG;
import static pfsck.ext4.problem.OrphanProblem.ORPHANS_PENDING;
import static pfsck.ext4.problem.OrphanProblem.ORPHAN_BLOCK_CHECKSUM_WRONG;
import static pfsck.ext4.problem.OrphanProblem.ORPHAN_BLOCK_MAGIC_WRONG;
import static pfsck.ext4.problem.OrphanProblem.ORPHAN_BLOCK_NOT_EMPTY;
import static pfsck.ext4.problem.OrphanProblem.ORPHAN_DAMAGED;
import static pfsck.ext4.problem.OrphanProblem.ORPHAN_FILE_MISSING;
import static pfsck.ext4.problem.OrphanProblem.ORPHAN_FILE_SIZE_WRONG;
import static pfsck.ext4.problem.OrphanProblem.ORPHAN_FILE_WITHOUT_JOURNAL;
import static pfsck.ext4.problem.OrphanProblem.ORPHAN_FLAG_STRAY;
import static pfsck.ext4.problem.OrphanProblem.ORPHAN_LISTED_TWICE;
import static pfsck.ext4.problem.OrphanProblem.ORPHAN_NOT_IN_USE;
import static pfsck.testing.Image.ext4;

import pfsck.differential.Damage;
import pfsck.testing.Image;
import pfsck.testing.Provocations;

class OrphanProblemsTest extends Provocations {
  private static final String FILED = "-O orphan_file";

  @Override
  protected void define() {
    provoke(ORPHANS_PENDING, OrphanProblemsTest::deleted).saying("1 deleted");
    provoke(ORPHAN_NOT_IN_USE, () -> ext4().debugfs("ssv last_orphan 5"));
    provoke(ORPHAN_NOT_IN_USE, () -> ext4().debugfs("ssv last_orphan 99")).when("it is free");
    provoke(ORPHAN_LISTED_TWICE, () -> deleted().debugfs("sif <12> dtime @12"))
        .with(ORPHANS_PENDING)
        .unlikeE2fsck("it frees the inode twice");
    provoke(
            ORPHAN_DAMAGED,
            () -> Damage.to(truncated()).at(INODE, "a").add("checksum_lo", 1).image())
        .with(INODE_CHECKSUM_WRONG);
    provoke(
            ORPHAN_DAMAGED,
            () ->
                Damage.to(ext4().withFragmentedFile("a", 9).debugfs("ssv last_orphan 12"))
                    .at(EXTENT_INDEX, "a")
                    .set("block", 1)
                    .image())
        .when("its index does not match its leaf")
        .with(EXTENT_INDEX_WRONG)
        .e2fsckSaying("orphaned inode");
    provoke(ORPHAN_FLAG_STRAY, () -> ext4().debugfs("feature orphan_present"));
    provoke(
            ORPHAN_FILE_WITHOUT_JOURNAL,
            () -> ext4("-O ^has_journal").debugfs("feature orphan_file"))
        .with(ORPHAN_FILE_MISSING);
    provoke(ORPHAN_FILE_MISSING, () -> ext4().debugfs("feature orphan_file")).saying("inode 0");
    provoke(ORPHAN_FILE_SIZE_WRONG, () -> ext4(FILED).debugfs("sif <12> size 999424"));
    provoke(ORPHAN_BLOCK_MAGIC_WRONG, () -> filed().at(ORPHAN_TAIL).set("magic", 1).image());
    provoke(ORPHAN_BLOCK_CHECKSUM_WRONG, () -> filed().at(ORPHAN_TAIL).add("checksum", 1).image());
    provoke(ORPHAN_BLOCK_NOT_EMPTY, () -> filed().at(ORPHAN_SLOT).set("inode", 11).image());
  }

  private static Image deleted() {
    return ext4().withFile("a").debugfs("sif a links_count 0", "unlink a", "ssv last_orphan 12");
  }

  private static Image truncated() {
    return ext4().withFile("a").debugfs("ssv last_orphan 12");
  }

  private static Damage filed() {
    return Damage.to(ext4(FILED));
  }
}
