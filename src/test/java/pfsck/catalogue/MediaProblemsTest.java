package pfsck.catalogue;

import static pfsck.catalogue.Sample.BLOCK;
import static pfsck.catalogue.Sample.PAGE_SIZED;
import static pfsck.catalogue.Sample.blockOf;
import static pfsck.differential.Structure.ATTRIBUTE_BLOCK;
import static pfsck.differential.Structure.BLOCK_BITMAP;
import static pfsck.differential.Structure.EXTENT;
import static pfsck.differential.Structure.INODE;
import static pfsck.differential.Structure.INODE_BITMAP;
import static pfsck.ext4.problem.MediaProblem.BITMAP_UNREADABLE;
import static pfsck.ext4.problem.MediaProblem.DATA_UNREADABLE;
import static pfsck.ext4.problem.MediaProblem.DIRECTORY_UNREADABLE;
import static pfsck.ext4.problem.MediaProblem.FILE_METADATA_UNREADABLE;
import static pfsck.ext4.problem.MediaProblem.INODE_TABLE_UNREADABLE;
import static pfsck.ext4.problem.MediaProblem.METADATA_UNREADABLE;
import static pfsck.testing.Checked.check;

import java.util.function.LongSupplier;
import pfsck.ext4.problem.Problem;
import pfsck.testing.FailingDevice;
import pfsck.testing.Image;
import pfsck.testing.Provocation;
import pfsck.testing.Provocations;

/** A read error is reported where it lies, and what it hides is not reported as more damage. */
class MediaProblemsTest extends Provocations {
  private static final String HEALTHY = "it reads the healthy image, not the failing device";

  @Override
  protected void define() {
    provoke(METADATA_UNREADABLE, Image::ext4)
        .checkedBy(
            image ->
                check(
                    image,
                    options -> options,
                    device -> new FailingDevice(device, Image.SUPERBLOCK, BLOCK)))
        .unfinished("I/O error")
        .unlikeE2fsck(HEALTHY);
    unreadable(BITMAP_UNREADABLE, () -> blockOf(PAGE_SIZED.at(BLOCK_BITMAP)));
    unreadable(BITMAP_UNREADABLE, () -> blockOf(PAGE_SIZED.at(INODE_BITMAP)))
        .when("it is of inodes");
    unreadable(INODE_TABLE_UNREADABLE, () -> blockOf(PAGE_SIZED.at(INODE, "tree")))
        .saying("inodes from /a ");
    unreadable(INODE_TABLE_UNREADABLE, () -> blockOf(PAGE_SIZED.at(INODE, "d")))
        .when("it holds the root and the journal's inode")
        .with(METADATA_UNREADABLE);
    unreadable(FILE_METADATA_UNREADABLE, () -> blockOf(PAGE_SIZED.at(EXTENT, "tree")))
        .saying("/tree ");
    unreadable(FILE_METADATA_UNREADABLE, () -> blockOf(PAGE_SIZED.at(ATTRIBUTE_BLOCK)))
        .when("it holds attributes");
    unreadable(FILE_METADATA_UNREADABLE, () -> PAGE_SIZED.blockOf("slow", 0))
        .when("it holds a symlink");
    unreadable(DIRECTORY_UNREADABLE, () -> PAGE_SIZED.blockOf("d", 0)).saying("/d ");
    unreadable(DIRECTORY_UNREADABLE, () -> PAGE_SIZED.blockOf("index", 0))
        .when("it is an index root");
    unreadable(DIRECTORY_UNREADABLE, () -> PAGE_SIZED.blockOf("index", 2))
        .when("it is an index leaf");
    unreadable(DATA_UNREADABLE, () -> PAGE_SIZED.blockOf("tree", 2)).saying("byte 8192 of /tree ");
  }

  private Provocation unreadable(Problem problem, LongSupplier block) {
    return provoke(problem, PAGE_SIZED::image)
        .checkedBy(
            image -> {
              long start = block.getAsLong() * image.blockSize();
              return check(
                  image,
                  options -> options.withMedia(problem == DATA_UNREADABLE),
                  device -> new FailingDevice(device, start, image.blockSize()));
            })
        .unlikeE2fsck(HEALTHY)
        .unfinished(problem == DATA_UNREADABLE ? "" : "I/O error");
  }
}
