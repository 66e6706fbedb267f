package pfsck.ext4.quota;

import static pfsck.differential.Structure.QUOTA_ENTRY;
import static pfsck.differential.Structure.QUOTA_HEADER;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_ENTRY_MISPLACED;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_ENTRY_MISSING;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_FILE_TOO_LARGE;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_HEADER_WRONG;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_INODE_WRONG;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_MAGIC_WRONG;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_REFERENCE_OUTSIDE;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_SIZE_WRONG;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_USAGE_WRONG;
import static pfsck.testing.Image.ext4;

import pfsck.differential.Damage;
import pfsck.testing.Image;
import pfsck.testing.Provocations;

class QuotaProblemsTest extends Provocations {
  @Override
  protected void define() {
    provoke(QUOTA_INODE_WRONG, () -> image().debugfs("ssv prj_quota_inum 9999")).saying("project");
    provoke(QUOTA_HEADER_WRONG, () -> header("version", 2)).saying("user", "version 2");
    provoke(QUOTA_MAGIC_WRONG, () -> header("magic", 1)).saying("0xd9c01f11").refusedOnlyByKernel();
    provoke(QUOTA_FILE_TOO_LARGE, () -> image().debugfs("sif <3> size 0x400001800"));
    provoke(QUOTA_SIZE_WRONG, () -> header("blocks", 99)).saying("99", "6");
    provoke(QUOTA_REFERENCE_OUTSIDE, () -> header("free_blk", 6)).when("a list starts there");
    provoke(QUOTA_REFERENCE_OUTSIDE, () -> root(1, 6)).when("the tree leads there");
    provoke(QUOTA_ENTRY_MISPLACED, () -> moved(root(1, 2)))
        .saying("id 0")
        .unlikeE2fsck("the kernel then takes the id to use nothing");
    provoke(QUOTA_REFERENCE_OUTSIDE, () -> root(1, 4))
        .when("a block of the tree is also reached at another level");
    provoke(QUOTA_ENTRY_MISSING, () -> root(0, 0)).saying("id 0", "2 inodes");
    provoke(QUOTA_USAGE_WRONG, () -> Damage.to(image()).at(QUOTA_ENTRY).set("curinodes", 7).image())
        .saying("7 inodes", "in 2");
    provoke(QUOTA_USAGE_WRONG, () -> image().withFile("a")).when("a file was not charged");
  }

  private static Image image() {
    return ext4("-O quota");
  }

  private static Image header(String field, long value) {
    return Damage.to(image()).at(QUOTA_HEADER).set(field, value).image();
  }

  /** Sets one reference in the root of the users' tree. */
  private static Image root(int index, long block) {
    Image image = image();
    return image.put(image.blockOf("<3>", 1) * 1024 + 4L * index, 4, block);
  }

  private static Image moved(Image image) {
    return image.put(image.blockOf("<3>", 1) * 1024, 4, 0);
  }
}
