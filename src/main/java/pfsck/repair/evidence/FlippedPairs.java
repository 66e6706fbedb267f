package pfsck.repair.evidence;

import static pfsck.ext4.problem.MapProblem.EXTENT_CHECKSUM_WRONG;
import static pfsck.ext4.problem.MapProblem.EXTENT_NODE_INVALID;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.PairSearch;
import pfsck.ext4.problem.Finding;

/** Proposes to change two flipped bits back in extent blocks, and to doubt the files' data. */
public final class FlippedPairs {
  private FlippedPairs() {}

  public static List<Restoration> propose(Remains remains) throws IOException {
    FileSystem fs = remains.fs();
    Layout layout = fs.layout();
    PairSearch search = new PairSearch(layout);
    List<Restoration> found = new ArrayList<>();
    for (Finding finding : remains.findings()) {
      long number = finding.inode();
      long block = finding.block();
      if ((finding.problem() != EXTENT_CHECKSUM_WRONG && finding.problem() != EXTENT_NODE_INVALID)
          || !layout.hasChecksums()
          || !remains.isOrdinary(number)
          || !layout.holdsRun(block, 1)
          || remains.isContested(block)) {
        continue;
      }
      remains.cancellation().check();
      Inode inode = fs.readInode(number);
      ByteBuffer bytes = fs.readBlock(block);
      if (search.correct(bytes, remains.checksums().seedOf(number, inode.generation()))) {
        found.add(
            new Restoration(
                finding,
                number,
                block << layout.blockShift(),
                bytes,
                "two bits were changed back in its extent block " + block,
                inode.type() != FileType.DIRECTORY));
      }
    }
    return found;
  }
}
