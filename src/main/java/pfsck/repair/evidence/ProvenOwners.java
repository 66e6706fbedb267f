package pfsck.repair.evidence;

import static pfsck.ext4.problem.MapProblem.BLOCKS_CLAIMED_TWICE;

import it.unimi.dsi.fastutil.longs.Long2LongMap;
import it.unimi.dsi.fastutil.longs.Long2LongOpenHashMap;
import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.io.IOException;
import java.nio.ByteBuffer;
import pfsck.ext4.format.BlockMap;
import pfsck.ext4.format.BlockSeals;
import pfsck.ext4.format.DirectoryBlock;
import pfsck.ext4.format.DirectoryEntry;
import pfsck.ext4.format.ExtentNode;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.problem.Finding;

/**
 * Says whose a block is that several inodes claim, where the block itself shows it. A checksum's
 * seed is the best evidence, then an entry ".", then contents of the kind that a claimant needs. A
 * file's data may be anything, so it proves nothing.
 */
public final class ProvenOwners {
  private static final int NO_EVIDENCE = 0;
  private static final int CONTENTS = 1;
  private static final int DOT = 2;
  private static final int CHECKSUM = 3;

  private final Remains remains;
  private final FileSystem fs;
  private final Layout layout;
  private final BlockSeals seals;

  // By cluster: the best evidence that any claimant has, and the one claimant that has it.
  private final Long2LongMap best = new Long2LongOpenHashMap();
  private final Long2LongMap owners = new Long2LongOpenHashMap();

  public ProvenOwners(Remains remains) throws IOException {
    this.remains = remains;
    this.fs = remains.fs();
    this.layout = fs.layout();
    this.seals = new BlockSeals(layout);
    LongSet seen = new LongOpenHashSet();
    for (Finding finding : remains.findings()) {
      if (finding.problem() == BLOCKS_CLAIMED_TWICE && seen.add(finding.inode())) {
        hear(finding.inode());
      }
    }
  }

  /** The owner of a disputed block, or 0 if the evidence names none. */
  public long of(long block) {
    return owners.get(layout.clusterOf(block));
  }

  private void hear(long number) throws IOException {
    remains.cancellation().check();
    Inode inode = fs.readInode(number);
    int seed = remains.checksums().seedOf(number, inode.generation());
    BlockMap map = BlockMap.of(fs, inode);
    for (long block : map.treeBlocks().toLongArray()) {
      if (inode.has(Inode.EXTENTS) && remains.isContested(block)) {
        offer(block, number, asTree(fs.readBlock(block), seed));
      }
    }
    for (BlockMap.Run run : map.runs()) {
      for (long i = 0; inode.type() != FileType.REGULAR && i < run.length(); i++) {
        long block = run.start() + i;
        if (remains.isContested(block)) {
          ByteBuffer bytes = fs.readBlock(block);
          boolean directory = inode.type() == FileType.DIRECTORY;
          offer(block, number, directory ? asEntries(bytes, number, seed) : asTarget(bytes, inode));
        }
      }
    }
  }

  private void offer(long block, long number, int evidence) {
    long cluster = layout.clusterOf(block);
    if (evidence > best.get(cluster)) {
      best.put(cluster, evidence);
      owners.put(cluster, number);
    } else if (evidence == best.get(cluster) && owners.get(cluster) != number) {
      owners.remove(cluster);
    }
  }

  private int asTree(ByteBuffer bytes, int seed) {
    if (seals.verifies(BlockSeals.OF_MAP, bytes, seed)) {
      return CHECKSUM;
    }
    ExtentNode node = new ExtentNode().wrap(bytes, 0, layout.blockSize());
    return node.isWellFormed() ? CONTENTS : NO_EVIDENCE;
  }

  private int asEntries(ByteBuffer bytes, long number, int seed) {
    if (seals.verifies(BlockSeals.OF_DIRECTORY, bytes, seed)) {
      return CHECKSUM;
    }
    DirectoryEntry first = new DirectoryEntry(layout).wrap(bytes, 0);
    if (first.dots() == 1) {
      return first.inode() == number ? DOT : NO_EVIDENCE;
    }
    return DirectoryBlock.recognise(layout, bytes).isPresent() ? CONTENTS : NO_EVIDENCE;
  }

  /** A target has no zero in it, and nothing but zeros after it. */
  private int asTarget(ByteBuffer bytes, Inode inode) {
    for (int at = 0; at < layout.blockSize(); at++) {
      if ((bytes.get(at) != 0) != (at < inode.size())) {
        return NO_EVIDENCE;
      }
    }
    return inode.type() == FileType.SYMLINK ? CONTENTS : NO_EVIDENCE;
  }
}
