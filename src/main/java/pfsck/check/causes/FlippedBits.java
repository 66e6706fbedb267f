package pfsck.check.causes;

import static pfsck.ext4.problem.CauseProblem.FILE_BIT_FLIPPED;
import static pfsck.ext4.problem.CauseProblem.GROUP_BIT_FLIPPED;
import static pfsck.ext4.problem.CauseProblem.SUPERBLOCK_BIT_FLIPPED;
import static pfsck.ext4.problem.Finding.NONE;
import static pfsck.ext4.problem.GroupProblem.BLOCK_BITMAP_CHECKSUM_WRONG;
import static pfsck.ext4.problem.GroupProblem.INODE_BITMAP_CHECKSUM_WRONG;
import static pfsck.ext4.problem.InodeProblem.FREE_INODE_CHECKSUM_WRONG;
import static pfsck.ext4.problem.InodeProblem.INODE_CHECKSUM_WRONG;

import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;
import pfsck.base.cancel.Cancellation;
import pfsck.base.collect.Bitmap;
import pfsck.base.io.Device;
import pfsck.ext4.format.BitSearch;
import pfsck.ext4.format.BitSearch.Flip;
import pfsck.ext4.format.BlockSeals;
import pfsck.ext4.format.Checksums;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.GroupTable;
import pfsck.ext4.format.GroupTable.Field;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.InodeLooks;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.problem.AttributeProblem;
import pfsck.ext4.problem.DirectoryProblem;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.MapProblem;
import pfsck.ext4.problem.Problem;
import pfsck.ext4.problem.Value;

/**
 * Finds the flipped bit in each structure that fails its checksum for that reason.
 *
 * <p>A 16-bit checksum points at some bit by chance in up to 3% of all damaged inodes and
 * descriptors, and in half of all damaged bitmaps. So it is believed only where flipped bits
 * explain at least half of the failures of that kind, and for a bitmap only if the result is what
 * was counted.
 */
public final class FlippedBits {
  private final FileSystem fs;
  private final Layout layout;
  private final Cancellation cancellation;
  private final Checksums checksums;
  private final BitSearch search;

  public FlippedBits(FileSystem fs, Cancellation cancellation) {
    this.fs = fs;
    this.layout = fs.layout();
    this.cancellation = cancellation;
    this.checksums = new Checksums(layout);
    this.search = new BitSearch(layout);
  }

  /** Searches the primary superblock. */
  public static Optional<Finding> inSuperblock(Device device) throws IOException {
    return BitSearch.inSuperblock(new Superblock(device.read(Superblock.OFFSET, Superblock.SIZE)))
        .map(
            flip ->
                Finding.of(
                    SUPERBLOCK_BIT_FLIPPED, NONE, NONE, NONE, values(Superblock.OFFSET, flip)));
  }

  /** Searches the primary descriptors, as they are before any place is taken from a backup. */
  public List<Finding> inDescriptors() throws IOException {
    List<Finding> found = new ArrayList<>();
    GroupTable table = GroupTable.read(fs.device(), layout, 0);
    int failing = 0;
    for (int group = 0; layout.hasGroupChecksums() && group < layout.groups(); group++) {
      if (table.get(group, Field.CHECKSUM) != table.computeChecksum(group, checksums)) {
        cancellation.check();
        failing++;
        int perBlock = layout.descriptorsPerBlock();
        long block = layout.descriptorBlock(group / perBlock, 0);
        long start = offsetOf(block) + (long) (group % perBlock) * layout.descriptorSize();
        Optional<Flip> flip = search.inDescriptor(group, table);
        if (flip.isPresent()) {
          found.add(Finding.of(GROUP_BIT_FLIPPED, NONE, NONE, group, values(start, flip.get())));
        }
      }
    }
    return believed(found, failing);
  }

  List<Finding> inBitmaps(List<Finding> findings, Bitmap clusters, Bitmap inodes)
      throws IOException {
    List<Finding> found = new ArrayList<>();
    for (Finding finding : findings) {
      boolean ofInodes = finding.problem() == INODE_BITMAP_CHECKSUM_WRONG;
      if (!ofInodes && finding.problem() != BLOCK_BITMAP_CHECKSUM_WRONG) {
        continue;
      }
      cancellation.check();
      int group = (int) finding.group();
      long block = fs.groups().get(group, ofInodes ? Field.INODE_BITMAP : Field.BLOCK_BITMAP);
      ByteBuffer bytes = fs.readBlock(block);
      int bits = ofInodes ? layout.inodesPerGroup() : layout.clustersPerGroup();
      Flip flip = search.inBitmap(bytes, bits, finding.get(Value.FOUND)).orElse(null);
      if (flip == null) {
        continue;
      }
      BitSearch.flip(bytes, flip.index());
      boolean asCounted =
          ofInodes
              ? agrees(bytes, inodes, (long) group * bits + 1, bits)
              : agrees(bytes, clusters, (long) group * bits, layout.clustersIn(group));
      if (asCounted || flip.width() == BitSearch.WIDE) {
        found.add(Finding.of(GROUP_BIT_FLIPPED, NONE, block, group, values(offsetOf(block), flip)));
      }
    }
    return found;
  }

  private static boolean agrees(ByteBuffer bitmap, Bitmap counted, long first, int bits) {
    long[] words = new long[(bits + Long.SIZE - 1) / Long.SIZE];
    counted.copy(first, bits, words);
    return BitSet.valueOf(words).get(0, bits).equals(BitSet.valueOf(bitmap).get(0, bits));
  }

  /** Searches each inode that fails its checksum, and each block that a finding is about. */
  List<Finding> inFiles(List<Finding> findings) throws IOException {
    List<Finding> ofInodes = new ArrayList<>();
    List<Finding> found = new ArrayList<>();
    LongSet searched = new LongOpenHashSet();
    int failing = 0;
    for (Finding finding : findings) {
      Problem problem = finding.problem();
      long block = finding.block();
      if (!layout.hasChecksums() || !fs.hasInode(finding.inode())) {
        continue;
      }
      cancellation.check();
      if (problem == INODE_CHECKSUM_WRONG || problem == FREE_INODE_CHECKSUM_WRONG) {
        failing++;
        inInode(finding.inode()).ifPresent(ofInodes::add);
      } else if (problem != MapProblem.BLOCKS_CLAIMED_TWICE
          && layout.holdsRun(block, 1)
          && searched.add(block)) {
        inBlock(finding)
            .map(flip -> values(offsetOf(block), flip))
            .ifPresent(
                values ->
                    found.add(Finding.of(FILE_BIT_FLIPPED, finding.inode(), block, NONE, values)));
      }
    }
    found.addAll(believed(withoutEchoes(ofInodes), failing));
    return found;
  }

  /**
   * The inodes of a misplaced block all miss their checksums by the same amount, so one chance in
   * 16 bits points at the same bit in each of them.
   */
  private List<Finding> withoutEchoes(List<Finding> flips) {
    Function<Finding, List<Long>> place =
        flip ->
            List.of(
                flip.get(Value.OFFSET) >> layout.blockShift(),
                flip.get(Value.OFFSET) % layout.inodeSize(),
                flip.get(Value.BIT));
    Map<List<Long>, Long> counts =
        flips.stream().collect(Collectors.groupingBy(place, Collectors.counting()));
    return flips.stream()
        .filter(flip -> isProved(flip) || counts.getOrDefault(place.apply(flip), 0L) == 1)
        .toList();
  }

  /** Whether a checksum of 32 bits shows this flip. */
  public static boolean isProved(Finding flip) {
    return flip.get(Value.SIZE) == BitSearch.WIDE;
  }

  /** Searches one inode, for which {@link FileSystem#hasInode} must hold. */
  public Optional<Finding> inInode(long number) throws IOException {
    Inode inode = fs.readInode(number);
    if (checksums.matches(number, inode) || inode.isBlank() || InodeLooks.isNoise(inode)) {
      return Optional.empty();
    }
    long start = fs.inodeOffset(number);
    return search
        .inInode(number, inode)
        .map(flip -> Finding.of(FILE_BIT_FLIPPED, number, NONE, NONE, values(start, flip)));
  }

  private Optional<Flip> inBlock(Finding finding) throws IOException {
    Problem problem = finding.problem();
    ByteBuffer bytes = fs.readBlock(finding.block());
    if (problem instanceof AttributeProblem) {
      return search.inAttributeBlock(finding.block(), bytes);
    }
    int seed = checksums.seedOf(finding.inode(), fs.readInode(finding.inode()).generation());
    return search.inBlock(
        problem instanceof DirectoryProblem ? BlockSeals.OF_DIRECTORY : BlockSeals.OF_MAP,
        bytes,
        seed);
  }

  private static List<Finding> believed(List<Finding> found, int failing) {
    boolean common = 2L * found.size() >= failing;
    return found.stream().filter(each -> common || isProved(each)).toList();
  }

  private long offsetOf(long block) {
    return block << layout.blockShift();
  }

  private static long[] values(long start, Flip flip) {
    return new long[] {start + flip.index() / Byte.SIZE, flip.index() % Byte.SIZE, flip.width()};
  }
}
