package pfsck.repair.plan;

import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_BLOCK_CLAIMED_TWICE;
import static pfsck.ext4.problem.DirectoryProblem.DIRECTORY_CHECKSUM_MISSING;
import static pfsck.ext4.problem.DirectoryProblem.DIRECTORY_CHECKSUM_WRONG;
import static pfsck.ext4.problem.DirectoryProblem.DOT_INVALID;
import static pfsck.ext4.problem.InodeProblem.BLOCK_COUNT_WRONG;

import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import pfsck.ext4.edit.EditedFile;
import pfsck.ext4.edit.NoSpaceException;
import pfsck.ext4.format.BlockMap.Run;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Problem;
import pfsck.repair.evidence.ProvenOwners;
import pfsck.repair.fate.FileChanges;

/**
 * Gives files their own copies of blocks that have two owners, or that break up a cluster. Fixed
 * metadata and attribute blocks stay. Where a block shows whose it is, the other files get a hole;
 * otherwise the first to ask keeps it. The time taken grows with the blocks copied, and not with
 * the number of owners.
 */
final class Clones {
  private static final List<Problem> NOT_ITS_BLOCK =
      List.of(DIRECTORY_CHECKSUM_WRONG, DIRECTORY_CHECKSUM_MISSING, DOT_INVALID);

  private final Round round;
  private final Layout layout;
  private final long mask;

  /** The contested clusters that an owner has kept. */
  private final LongSet kept = new LongOpenHashSet();

  /** Heard before any fix of the round, since a fix may fit an inode to a block that is not its. */
  private final ProvenOwners owners;

  Clones(Round round) throws IOException {
    this.owners = new ProvenOwners(round.remains);
    this.round = round;
    this.layout = round.layout;
    this.mask = (1L << layout.clusterShift()) - 1;
    for (Finding finding : round.survey.report().findings()) {
      if (finding.problem() == ATTRIBUTE_BLOCK_CLAIMED_TWICE) {
        kept.add(layout.clusterOf(finding.block()));
      }
    }
  }

  /** Says whether this owner may stay in a block, which then no later owner may. */
  boolean keep(long block) {
    long cluster = layout.clusterOf(block);
    if (round.survey.metadata().clusters().get(cluster)) {
      return false;
    }
    return !round.isContested(block, 1) || layout.has(Feature.SHARED_BLOCKS) || kept.add(cluster);
  }

  void separate(long number) throws IOException {
    EditedFile file = round.editor.open(number);
    Parting parting = new Parting(file);
    for (Run run : file.runs()) {
      parting.sort(run);
    }
    if (file.inode().type() != FileType.DIRECTORY && round.system.mayBeNamed(number)) {
      if (parting.surrendered) {
        round.lost(number, "blocks that held another file's metadata");
      } else if (parting.unproven) {
        round.work.files.add(
            FileChanges.Kind.DOUBTFUL, number, "it shared blocks with another owner");
      }
    }
    boolean treeStays = true;
    for (long block : file.treeBlocks().toLongArray()) {
      treeStays &= keep(block);
    }
    if (treeStays && !parting.any) {
      return;
    }
    file.setRuns(parting.staying, file.treeBlocks());
    try {
      for (Run run : parting.moving) {
        round.work.cancellation.check();
        for (long i = 0; i < run.length(); i++) {
          file.write(run.logical() + i, round.fs.readBlock(run.start() + i));
        }
      }
    } catch (NoSpaceException e) {
      if (!round.work.shortOfSpace) {
        throw e;
      }
      round.lost(number, "shared blocks that there was no room to copy");
    }
    file.save();
  }

  /** One file's runs, parted a logical cluster at a time into those that stay, move and go. */
  private final class Parting {
    private final List<Run> staying = new ArrayList<>();
    private final List<Run> moving = new ArrayList<>();
    private final LongSet foreign = new LongOpenHashSet();
    private final LongSet broken = new LongOpenHashSet();
    private final long limit;
    private long lastCluster = -1;
    private boolean lastStays;
    private boolean any;
    private boolean surrendered;
    private boolean unproven;
    private final long number;

    Parting(EditedFile file) {
      number = file.number();
      for (Finding finding : round.findingsOf(file.number())) {
        if (NOT_ITS_BLOCK.contains(finding.problem())) {
          foreign.add(finding.block());
        }
      }
      // If the count is wrong too, then it is the map that has grown into other files.
      Inode inode = file.inode();
      boolean grown = round.found(file.number(), BLOCK_COUNT_WRONG) && !inode.has(Inode.VERITY);
      long blocks = (inode.size() + layout.blockSize() - 1) >>> layout.blockShift();
      limit = grown ? blocks : Long.MAX_VALUE;
      Run last = null;
      for (Run run : file.runs()) {
        if (last != null
            && ((last.end() - 1) | mask) == (run.logical() | mask)
            && last.start() - last.logical() != run.start() - run.logical()) {
          broken.add(run.logical() | mask);
        }
        last = run;
      }
    }

    void sort(Run run) {
      boolean aligned = ((run.logical() ^ run.start()) & mask) == 0;
      if (aligned && broken.isEmpty() && !round.isContested(run.start(), run.length())) {
        staying.add(run);
        return;
      }
      for (long from = run.logical(), to; from < run.end(); from = to) {
        to = Math.min(run.end(), (from | mask) + 1);
        Run piece = EditedFile.slice(run, from, to);
        boolean contested = round.isContested(piece.start(), piece.length());
        long owner = contested && !layout.has(Feature.SHARED_BLOCKS) ? owners.of(piece.start()) : 0;
        if (contested && owner != number) {
          boolean anothers = owner != 0 && round.system.mayBeNamed(number);
          surrendered |= anothers && from < limit;
          unproven |= from < limit;
          if (anothers || from >= limit || foreign.contains(piece.start())) {
            any = true;
            continue;
          }
        }

        if ((from | mask) != lastCluster) {
          lastCluster = from | mask;
          lastStays = aligned && !broken.contains(lastCluster) && keep(piece.start());
        }
        any |= !lastStays;
        if (lastStays) {
          staying.add(piece);
        } else if (!piece.unwritten()) {
          moving.add(piece);
        }
      }
    }
  }
}
