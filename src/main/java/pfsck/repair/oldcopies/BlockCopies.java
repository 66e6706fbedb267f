package pfsck.repair.oldcopies;

import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_BLOCK_INVALID;
import static pfsck.ext4.problem.InodeProblem.BLOCK_COUNT_WRONG;
import static pfsck.ext4.problem.MapProblem.EXTENT_CHECKSUM_WRONG;
import static pfsck.ext4.problem.MapProblem.EXTENT_NODE_INVALID;
import static pfsck.ext4.problem.MapProblem.POINTER_OUTSIDE;
import static pfsck.ext4.problem.MapProblem.TREE_BLOCK_INVALID;

import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import pfsck.base.io.Overlay;
import pfsck.ext4.format.Attributes;
import pfsck.ext4.format.BlockMap;
import pfsck.ext4.format.BlockSeals;
import pfsck.ext4.format.ExtentNode;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Views;
import pfsck.ext4.journal.OldCopies;
import pfsck.ext4.journal.OldCopies.Copy;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Problem;
import pfsck.repair.evidence.Remains;
import pfsck.repair.evidence.Restoration;

/**
 * Proposes to take destroyed extent, indirect and attribute blocks from the journal. A directory's
 * block is not taken whole, since it may name files that are gone: its names come back one by one.
 */
public final class BlockCopies {
  private final Remains remains;
  private final FileSystem fs;
  private final Layout layout;
  private final OldCopies journal;
  private final BlockSeals seals;
  private final LongSet seen = new LongOpenHashSet();
  private final List<Restoration> found = new ArrayList<>();

  public BlockCopies(Remains remains, OldCopies journal) {
    this.remains = remains;
    this.fs = remains.fs();
    this.layout = fs.layout();
    this.journal = journal;
    this.seals = new BlockSeals(layout);
  }

  public List<Restoration> propose() throws IOException {
    for (Finding finding : remains.findings()) {
      remains.cancellation().check();
      Problem problem = finding.problem();
      if (!remains.isOrdinary(finding.inode())) {
        continue;
      }
      if (problem == ATTRIBUTE_BLOCK_INVALID) {
        offer(finding, finding.block(), "attribute", copy -> holdsAttributes(finding, copy));
      } else if (problem == EXTENT_NODE_INVALID || problem == EXTENT_CHECKSUM_WRONG) {
        offer(finding, finding.block(), "extent", copy -> holdsExtents(finding, copy));
      } else if (problem == POINTER_OUTSIDE
          || problem == TREE_BLOCK_INVALID
          || problem == BLOCK_COUNT_WRONG) {
        offerIndirectBlocks(finding);
      }
    }
    return found;
  }

  private void offer(Finding finding, long block, String kind, OldCopies.Test test)
      throws IOException {
    if (!seen.add(block) || remains.isContested(block)) {
      return;
    }
    Optional<Copy> copy = journal.newest(block, test);
    Inode inode = fs.readInode(finding.inode());
    if (copy.isPresent() && remains.isSound(finding.inode(), inode)) {
      found.add(
          new Restoration(
              finding,
              finding.inode(),
              block << layout.blockShift(),
              copy.get().bytes(),
              "its " + kind + " block " + block + " is from " + copy.get().description(),
              inode.type() != FileType.DIRECTORY));
    }
  }

  private boolean holdsAttributes(Finding finding, Copy copy) throws IOException {
    ByteBuffer bytes = copy.bytes();
    return remains.hasLostOwner(finding.block())
        && bytes.getInt(0) == Attributes.MAGIC
        && (!layout.hasChecksums()
            || bytes.getInt(Attributes.BLOCK_CHECKSUM)
                == remains.checksums().ofAttributeBlock(finding.block(), bytes, 0));
  }

  private boolean holdsExtents(Finding finding, Copy copy) throws IOException {
    Inode inode = fs.readInode(finding.inode());
    int seed = remains.checksums().seedOf(finding.inode(), inode.generation());
    boolean verifies =
        layout.hasChecksums()
            ? seals.verifies(BlockSeals.OF_MAP, copy.bytes(), seed)
            : new ExtentNode().wrap(copy.bytes(), 0, layout.blockSize()).isWellFormed();
    // A node that can still be read gives way only to a copy that accounts for the whole file.
    boolean readable = finding.problem() == EXTENT_CHECKSUM_WRONG;
    return verifies && fits(inode, finding.block(), copy, readable);
  }

  private void offerIndirectBlocks(Finding finding) throws IOException {
    Inode inode = fs.readInode(finding.inode());
    if (inode.has(Inode.EXTENTS) || remains.isDestroyed(finding.inode(), inode)) {
      return;
    }
    for (long block : BlockMap.of(fs, inode).treeBlocks().toLongArray()) {
      if (holdsNoPointers(fs.readBlock(block))) {
        offer(
            finding,
            block,
            "indirect",
            copy -> !holdsNoPointers(copy.bytes()) && fits(inode, block, copy, false));
      }
    }
  }

  private boolean holdsNoPointers(ByteBuffer block) {
    return Views.isZero(block, 0, layout.blockSize()) || BlockMap.isNoise(layout, block);
  }

  /** Whether all that the file would gain from a copy has lost its owner. */
  private boolean fits(Inode inode, long block, Copy copy, boolean exactly) throws IOException {
    BlockMap before = BlockMap.of(fs, inode);
    BlockMap after;
    try (Overlay trial = new Overlay(fs.device())) {
      trial.write(block << layout.blockShift(), copy.bytes().duplicate());
      after = BlockMap.of(fs.on(trial), inode);
    }
    long clusters = after.treeBlocks().size() + (inode.attributeBlock() == 0 ? 0L : 1L);
    long previous = -1;
    for (BlockMap.Run run : after.runs()) {
      for (long i = 0; i < run.length(); i++) {
        long data = run.start() + i;
        if (before.physical(run.logical() + i) != data && !remains.hasLostOwner(data)) {
          return false;
        }
        clusters += layout.clusterOf(data) == previous ? 0 : 1;
        previous = layout.clusterOf(data);
      }
    }
    for (long node : after.treeBlocks().toLongArray()) {
      if (!before.treeBlocks().contains(node) && !remains.hasLostOwner(node)) {
        return false;
      }
    }
    return !exactly || inode.blockCount() == Inode.blockCountOf(layout, inode.flags(), clusters);
  }
}
