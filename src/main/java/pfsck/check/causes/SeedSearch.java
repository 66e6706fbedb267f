package pfsck.check.causes;

import static java.lang.Integer.toUnsignedLong;
import static pfsck.ext4.problem.CauseProblem.CHECKSUM_SEED_WRONG;
import static pfsck.ext4.problem.Finding.NONE;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import pfsck.ext4.format.BlockMap;
import pfsck.ext4.format.BlockSeals;
import pfsck.ext4.format.Checksums;
import pfsck.ext4.format.Crc32c;
import pfsck.ext4.format.CrcInverse;
import pfsck.ext4.format.DirectoryBlock;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.InodeLooks;
import pfsck.ext4.format.Layout;
import pfsck.ext4.problem.Finding;

/**
 * Finds the seed that the files were signed with, where nearly none matches the superblock's. Each
 * checksum of 32 bits gives a seed, and the one that most sampled inodes agree on wins.
 *
 * <p>The sample is taken by following names from the root. A table that was never zeroed also holds
 * the inodes of an earlier file system, and their seed must not win.
 */
final class SeedSearch {
  private static final int SAMPLE = 256;
  private static final int BLOCKS_PER_DIRECTORY = 4;

  /** The superblock's seed is not suspected if more than one inode in this many matches it. */
  private static final int FEW = 10;

  private final FileSystem fs;
  private final Layout layout;
  private final Checksums checksums;
  private final BlockSeals seals;
  private final Map<Long, Inode> sample = new LinkedHashMap<>();
  private final Set<Integer> seeds = new LinkedHashSet<>();
  private final Deque<Long> waiting = new ArrayDeque<>();

  SeedSearch(FileSystem fs) {
    this.fs = fs;
    this.layout = fs.layout();
    this.checksums = new Checksums(layout);
    this.seals = new BlockSeals(layout);
  }

  Optional<Finding> run() throws IOException {
    if (!layout.hasChecksums()) {
      return Optional.empty();
    }
    walk(Inode.ROOT);
    // Without a readable root, the first inodes are the likeliest to be this file system's.
    boolean rootless = sample.size() < 2;
    for (long number = layout.firstInode(); rootless && number <= SAMPLE; number++) {
      if (fs.hasInode(number) && (!fs.isNeverUsed(number) || fs.isNeverUsed(Inode.ROOT))) {
        walk(number);
      }
    }
    int stated = layout.checksumSeed();
    if (signedWith(stated) * FEW > sample.size()) {
      return Optional.empty();
    }
    for (int seed : seeds) {
      long count = signedWith(seed);
      if (count >= 2 && 2 * count > sample.size() && !showsOnlyMisplacedInodes(seed)) {
        long[] values = {toUnsignedLong(stated), toUnsignedLong(seed), count, sample.size()};
        return Optional.of(Finding.of(CHECKSUM_SEED_WRONG, NONE, NONE, NONE, values));
      }
    }
    return Optional.empty();
  }

  /** Inodes in the wrong place agree on a seed too: it is off by what their numbers are off by. */
  private boolean showsOnlyMisplacedInodes(int seed) throws IOException {
    return toUnsignedLong(seed ^ layout.checksumSeed()) <= 2 * layout.inodes()
        && fs.hasInode(Inode.ROOT)
        && checksums.matches(Inode.ROOT, fs.readInode(Inode.ROOT));
  }

  private void walk(long start) throws IOException {
    waiting.add(start);
    while (!waiting.isEmpty() && sample.size() < SAMPLE) {
      long number = waiting.remove();
      Inode inode = fs.hasInode(number) ? fs.readInode(number) : null;
      if (inode == null || !InodeLooks.isFile(inode) || sample.put(number, inode) != null) {
        continue;
      }
      if (inode.hasWideChecksum()) {
        propose(CrcInverse.seedOf(checksums, inode), number, inode);
      }
      if (inode.type() == FileType.DIRECTORY) {
        readDirectory(number, inode);
      }
    }
  }

  private void readDirectory(long number, Inode inode) throws IOException {
    BlockMap map = BlockMap.of(fs, inode);
    for (int logical = 0; logical < Math.min(map.firstHole(), BLOCKS_PER_DIRECTORY); logical++) {
      ByteBuffer bytes = fs.readBlock(map.physical(logical));
      seals.seedOfDirectory(bytes).ifPresent(seed -> propose(seed, number, inode));
      DirectoryBlock.recognise(layout, bytes)
          .ifPresent(block -> block.entries().forEach(entry -> waiting.add(entry.inode())));
    }
  }

  private void propose(int inodeSeed, long number, Inode inode) {
    seeds.add(CrcInverse.fileSystemSeed(inodeSeed, number, inode.generation()));
  }

  private long signedWith(int seed) {
    long count = 0;
    for (Map.Entry<Long, Inode> entry : sample.entrySet()) {
      Inode inode = entry.getValue();
      int own = Crc32c.ofInt(Crc32c.ofInt(seed, entry.getKey().intValue()), inode.generation());
      count += inode.checksum() == checksums.ofInode(own, inode) ? 1 : 0;
    }
    return count;
  }
}
