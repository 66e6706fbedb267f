package pfsck.repair.names;

import it.unimi.dsi.fastutil.longs.Long2LongMap;
import it.unimi.dsi.fastutil.longs.Long2LongOpenHashMap;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.OptionalInt;
import java.util.TreeMap;
import pfsck.base.collect.Bitmap;
import pfsck.ext4.format.BlockMap;
import pfsck.ext4.format.DirectoryBlock;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.HtreeNode;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.NameHash;
import pfsck.repair.evidence.Remains;

/**
 * Tells which directory a loose block belongs to. With checksums its seed settles that. Without, it
 * is the directory that its "." names, that now maps its place, that its subdirectories' ".." name,
 * or whose hash index leads to its names.
 */
final class BlockOwners {
  /** This many names fall into one range of an index by chance too seldom to matter. */
  private static final int NAMES_FOR_A_RANGE = 8;

  private record Index(long directory, int version) {}

  private final Remains remains;
  private final FileSystem fs;
  private final Layout layout;
  private final NameHash hasher;
  private final Long2LongMap bySeed = new Long2LongOpenHashMap();
  private final Long2LongMap byPlace = new Long2LongOpenHashMap();

  /** Of indexes that have lost their leaves: where each leaf began, and where the first ended. */
  private final Map<Long, Index> leafStarts = new TreeMap<>();

  private final NavigableMap<Long, Index> firstLeafEnds = new TreeMap<>();

  /** If any block has no ".", reads every directory's inode once. */
  BlockOwners(Remains remains, List<LooseBlock> blocks) throws IOException {
    this.remains = remains;
    this.fs = remains.fs();
    this.layout = fs.layout();
    this.hasher = new NameHash(layout);
    for (LooseBlock block : blocks) {
      if (block.names().self() == 0) {
        block.seed().ifPresent(seed -> bySeed.put(seed, 0));
        byPlace.put(block.number(), 0);
      }
    }

    Bitmap all = remains.survey().directories();
    long end = byPlace.isEmpty() ? 0 : layout.inodes() + 1;
    for (long number = all.nextSet(0, end); number < end; number = all.nextSet(number + 1, end)) {
      remains.cancellation().check();
      Inode inode = fs.readInode(number);
      if (layout.hasChecksums()) {
        bySeed.replace(remains.checksums().seedOf(number, inode.generation()), number);
      } else {
        noteBlocks(number, BlockMap.of(fs, inode));
      }
    }
  }

  private void noteBlocks(long number, BlockMap map) throws IOException {
    for (BlockMap.Run run : map.runs()) {
      for (long i = 0; i < run.length(); i++) {
        byPlace.replace(run.start() + i, number);
      }
    }
    if (map.physical(0) == 0 || (remains.findingsOf(number).isEmpty() && map.end() > 1)) {
      return;
    }
    HtreeNode root = new HtreeNode(layout).wrapRoot(fs.readBlock(map.physical(0)), 0);
    if (root.infoLength() == HtreeNode.ROOT_INFO_SIZE
        && root.limit() == root.capacity()
        && root.count() <= root.limit()
        && root.hashVersion() <= NameHash.TEA) {
      Index index = new Index(number, root.hashVersion());
      for (int i = 1; i < root.count(); i++) {
        leafStarts.put(Integer.toUnsignedLong(root.hash(i) & ~1), index);
      }
      if (root.count() > 1) {
        firstLeafEnds.put(Integer.toUnsignedLong(root.hash(1)), index);
      }
    }
  }

  /** The directory, or 0 if nothing shows it. */
  long of(LooseBlock block) throws IOException {
    DirectoryBlock names = block.names();
    if (layout.hasChecksums()) {
      long owner = names.self() != 0 ? names.self() : bySeed.get(block.seed().orElse(0));
      // A damaged generation changes the seed, so a block in its own place may go by its dots.
      return hasSigned(owner, block) ? owner : block.copy() == null ? byDots(remains, names) : 0;
    }
    long owner = names.self() != 0 ? names.self() : byPlace.get(block.number());
    owner = owner != 0 ? owner : byDots(remains, names);
    return owner != 0 || block.copy() != null ? owner : byHashes(names);
  }

  private boolean hasSigned(long number, LooseBlock block) throws IOException {
    return fs.hasInode(number)
        && block
            .seed()
            .equals(
                OptionalInt.of(
                    remains.checksums().seedOf(number, fs.readInode(number).generation())));
  }

  /** What a block's "." says, or else the ".." of a nameless directory that it names. */
  static long byDots(Remains remains, DirectoryBlock names) {
    long owner = names.self();
    for (int i = 0; owner == 0 && i < names.entries().size(); i++) {
      owner = remains.dotDotOfNameless(names.entries().get(i).inode());
    }
    return owner;
  }

  /** An index records the hash of each leaf's first name, except for the first leaf. */
  private long byHashes(DirectoryBlock names) {
    long owner = 0;
    ByteBuffer name = ByteBuffer.allocate(layout.blockSize()).order(ByteOrder.LITTLE_ENDIAN);
    for (int version = 0; version <= NameHash.TEA; version++) {
      long lowest = Long.MAX_VALUE;
      long highest = 0;
      for (DirectoryBlock.Entry entry : names.entries()) {
        int length = entry.name().limit();
        name.put(0, entry.name(), 0, length);
        long hash = Integer.toUnsignedLong(hasher.of(version, name, 0, length));
        lowest = Math.min(lowest, hash);
        highest = Math.max(highest, hash);
      }
      Index exact = leafStarts.get(lowest);
      if (exact != null && exact.version == version) {
        return exact.directory;
      }
      Map.Entry<Long, Index> first = firstLeafEnds.higherEntry(highest);
      int count = names.entries().size();
      if (first != null && first.getValue().version == version && count >= NAMES_FOR_A_RANGE) {
        // The leaf must fill the range, or it could be any directory's first.
        boolean fills = first.getKey() - highest < NAMES_FOR_A_RANGE * (first.getKey() / count) / 2;
        boolean chance = Math.pow(first.getKey() / 0x1p32, count) > 0x1p-10;
        owner = fills && !chance ? first.getValue().directory : owner;
      }
    }
    return owner;
  }
}
