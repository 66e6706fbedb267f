package pfsck.repair.evidence;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.BitSet;
import pfsck.base.collect.Bitmap;
import pfsck.check.CheckResult;
import pfsck.ext4.format.Checksums;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.GroupTable;
import pfsck.ext4.format.GroupTable.Field;
import pfsck.ext4.format.Layout;

/**
 * The block bitmaps or the inode bitmaps, as the disk has them and as a check counted them. Where
 * they survive, those on the disk still know what was in use before the damage. Not thread-safe.
 */
public final class DiskBitmaps {
  /** A bitmap is believed if it lacks at most one in this many of what the check counted. */
  private static final int FEW = 10;

  private final FileSystem fs;
  private final Layout layout;
  private final boolean ofInodes;
  private final Bitmap counted;
  private final BitSet judged = new BitSet();
  private final BitSet current = new BitSet();
  private final BitSet believed = new BitSet();
  private int lastGroup = -1;
  private BitSet last = new BitSet();

  private DiskBitmaps(FileSystem fs, boolean ofInodes, Bitmap counted) {
    this.fs = fs;
    this.layout = fs.layout();
    this.ofInodes = ofInodes;
    this.counted = counted;
  }

  public static DiskBitmaps ofClusters(FileSystem fs, CheckResult survey) {
    return new DiskBitmaps(fs, false, survey.clustersInUse());
  }

  public static DiskBitmaps ofInodes(FileSystem fs, CheckResult survey) {
    return new DiskBitmaps(fs, true, survey.inodesInUse());
  }

  /** What the disk says of a cluster or an inode. */
  public boolean marks(long number) throws IOException {
    int group = groupOf(number);
    return onDisk(group).get((int) (number - first(group)));
  }

  /**
   * Whether the bitmap that covers a cluster or an inode is the one that its descriptor expects.
   */
  public boolean isCurrentFor(long number) throws IOException {
    return current.get(judge(groupOf(number)));
  }

  /** Whether that bitmap has survived, though perhaps from an earlier day. */
  public boolean isBelievedFor(long number) throws IOException {
    return believed.get(judge(groupOf(number)));
  }

  private int judge(int group) throws IOException {
    if (!judged.get(group)) {
      judged.set(group);
      current.set(group, isUninitialised(group) || isSealed(group));
      believed.set(group, current.get(group) || agreesWithCount(group));
    }
    return group;
  }

  /** A group's bits on the disk. Do not change them. */
  public BitSet onDisk(int group) throws IOException {
    if (group != lastGroup) {
      boolean absent = place(group) == 0 || isUninitialised(group);
      last = absent ? new BitSet() : BitSet.valueOf(fs.readBlock(place(group)));
      lastGroup = group;
    }
    return last;
  }

  /** A new set of a group's bits as the check counted them. */
  public BitSet asCounted(int group) {
    long[] words = new long[(size(group) + Long.SIZE - 1) / Long.SIZE];
    counted.copy(first(group), size(group), words);
    return BitSet.valueOf(words);
  }

  /** Zeros mark nothing of what is in use, and random bytes half of it. */
  private boolean agreesWithCount(int group) throws IOException {
    BitSet missed = asCounted(group).get(0, size(group));
    int inUse = missed.cardinality();
    missed.andNot(onDisk(group));
    return inUse >= FEW && missed.cardinality() * FEW <= inUse;
  }

  /** Without a checksum, the descriptor's count of free bits serves as one. */
  private boolean isSealed(int group) throws IOException {
    if (place(group) == 0) {
      return false;
    }
    if (!layout.hasChecksums()) {
      return fs.groups().get(group, ofInodes ? Field.FREE_INODES : Field.FREE_CLUSTERS)
          == size(group) - onDisk(group).get(0, size(group)).cardinality();
    }
    ByteBuffer block = fs.readBlock(place(group));
    Field field = ofInodes ? Field.INODE_BITMAP_CHECKSUM : Field.BLOCK_BITMAP_CHECKSUM;
    return fs.groups().get(group, field) == new Checksums(layout).ofBitmap(block, 0, perGroup());
  }

  private boolean isUninitialised(int group) {
    return fs.groups()
        .isUninitialised(group, ofInodes ? GroupTable.INODE_UNINIT : GroupTable.BLOCK_UNINIT);
  }

  private long place(int group) {
    return fs.groups().get(group, ofInodes ? Field.INODE_BITMAP : Field.BLOCK_BITMAP);
  }

  private int groupOf(long number) {
    return (int) ((number - first(0)) / perGroup());
  }

  private long first(int group) {
    return (long) group * perGroup() + (ofInodes ? 1 : 0);
  }

  private int perGroup() {
    return ofInodes ? layout.inodesPerGroup() : layout.clustersPerGroup();
  }

  private int size(int group) {
    return ofInodes ? layout.inodesPerGroup() : layout.clustersIn(group);
  }
}
