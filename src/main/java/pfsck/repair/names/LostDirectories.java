package pfsck.repair.names;

import static pfsck.ext4.problem.Finding.NONE;
import static pfsck.ext4.problem.GroupProblem.BLOCKS_LEAKED;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import pfsck.ext4.edit.Editor;
import pfsck.ext4.format.CrcInverse;
import pfsck.ext4.format.DirectoryBlock;
import pfsck.ext4.format.ExtentNode;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.problem.Finding;
import pfsck.repair.evidence.Remains;
import pfsck.repair.evidence.Restoration;

/**
 * Proposes a new inode for each directory whose inode is gone and whose blocks are not.
 *
 * <p>The inode gets the directory's number, the generation that its blocks were signed with, and
 * its first block if that survives. {@link OldNames} then knows whose the other blocks are. Owner
 * and mode cannot be recovered, so only root may enter until an admin sets them.
 */
public final class LostDirectories {
  private static final int OWNER_ONLY = 0700;
  private static final int OF_ROOT = 0755;

  /** A block, and how well it shows that it was this directory's. */
  private record Claim(LooseBlock block, long weight) {}

  private final Remains remains;
  private final FileSystem fs;
  private final Layout layout;
  private final long now;

  /** New inodes get {@code now}, in seconds since 1970, as their times. */
  public LostDirectories(Remains remains, long now) {
    this.remains = remains;
    this.fs = remains.fs();
    this.layout = fs.layout();
    this.now = now;
  }

  public List<Restoration> propose(StrayBlocks strays) throws IOException {
    Map<Long, Claim> best = new TreeMap<>();
    for (LooseBlock block : strays.stillLoose(remains)) {
      remains.cancellation().check();
      long number = BlockOwners.byDots(remains, block.names());
      if (remains.isOrdinary(number) && isGone(number, block)) {
        // The data of a lost file may be a disk image, with directories of its own. They name
        // other inodes, or the same ones with other types.
        long named = namesThatFit(block.names());
        boolean expected = number == Inode.ROOT || remains.survey().references(number) > 0;
        if (named > 0 || (named == 0 && (expected || wasAllocated(block)))) {
          long first = block.names().self() != 0 ? Integer.MAX_VALUE : 0;
          best.merge(
              number,
              new Claim(block, first + 2 * named + (wasAllocated(block) ? 1 : 0)),
              (one, other) -> one.weight >= other.weight ? one : other);
        }
      }
    }
    List<Restoration> all = new ArrayList<>();
    best.forEach((number, claim) -> all.add(rebuild(number, claim.block)));
    return all;
  }

  /** An inode that reads as deleted is out of date if its directory's block is still allocated. */
  private boolean isGone(long number, LooseBlock block) throws IOException {
    Inode inode = fs.readInode(number);
    return remains.isDestroyed(number, inode)
        || (inode.links() == 0
            && inode.deletionTime() != 0
            && number != Inode.ROOT
            && wasAllocated(block)
            && namesThatFit(block.names()) > 0);
  }

  private boolean wasAllocated(LooseBlock block) throws IOException {
    return remains.clusters().isBelievedFor(layout.clusterOf(block.number()));
  }

  /** The entries whose files lack a name, less those whose files have all theirs. */
  private long namesThatFit(DirectoryBlock names) throws IOException {
    long count = 0;
    for (DirectoryBlock.Entry entry : names.entries()) {
      if (OldNames.fits(remains, entry)) {
        count++;
      } else if (remains.survey().typeOf(entry.inode()) != FileType.UNKNOWN
          && !remains.isDestroyed(entry.inode(), fs.readInode(entry.inode()))) {
        count--;
      }
    }
    return count;
  }

  private Restoration rebuild(long number, LooseBlock block) {
    ByteBuffer bytes = ByteBuffer.allocate(layout.inodeSize()).order(ByteOrder.LITTLE_ENDIAN);
    Inode inode = new Inode(layout).wrap(bytes, 0);
    int permissions = number == Inode.ROOT ? OF_ROOT : OWNER_ONLY;
    Editor.initialise(layout, inode, FileType.toMode(FileType.DIRECTORY) | permissions, now);
    inode.setLinks(2);
    long first = block.names().self() != 0 ? block.number() : 0;
    if (first != 0 && layout.has(Feature.EXTENT)) {
      ExtentNode root = new ExtentNode().wrap(inode);
      root.setHeader(1, 0);
      root.setExtent(0, 0, first, 1, false);
    } else if (first != 0) {
      inode.setPointer(0, first);
    }
    inode.setSize(first == 0 ? 0 : layout.blockSize());
    inode.setBlockCount(Inode.blockCountOf(layout, 0, first == 0 ? 0 : 1));
    block
        .seed()
        .ifPresent(
            seed ->
                inode.setGeneration(CrcInverse.generation(seed, layout.checksumSeed(), number)));
    remains.checksums().seal(number, inode);
    Finding finding =
        remains
            .damageAround(number)
            .orElse(Finding.of(BLOCKS_LEAKED, NONE, block.number(), NONE, 1));
    String detail =
        "rebuilt from its blocks, with owner root and mode 0"
            + Integer.toOctalString(permissions)
            + "; set its owner, mode and attributes again";
    return new Restoration(finding, number, fs.inodeOffset(number), bytes, detail, true);
  }
}
