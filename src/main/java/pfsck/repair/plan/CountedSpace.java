package pfsck.repair.plan;

import java.io.IOException;
import java.util.BitSet;
import pfsck.base.collect.Bitmap;
import pfsck.check.CheckResult;
import pfsck.ext4.edit.Counted;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.GroupTable;
import pfsck.ext4.format.GroupTable.Field;
import pfsck.ext4.format.Layout;

/**
 * The space that a check counted. While damage may still hide files from the check, it is wary:
 * whatever the bitmaps on disk mark in use is then taken to be, so that no fix overwrites data that
 * a later one would have recovered.
 */
final class CountedSpace implements Counted {
  private final RepairState work;
  private final CheckResult survey;
  private final FileSystem fs;
  private final Layout layout;
  private final boolean wary;
  private long lastBlock;
  private BitSet last = new BitSet();

  CountedSpace(RepairState work, CheckResult survey, FileSystem fs, boolean wary) {
    this.work = work;
    this.survey = survey;
    this.fs = fs;
    this.layout = fs.layout();
    this.wary = wary;
  }

  @Override
  public BitSet clustersOf(int group) throws IOException {
    long first = (long) group * layout.clustersPerGroup();
    return inUse(
        survey.clustersInUse(), first, layout.clustersIn(group), group, Field.BLOCK_BITMAP);
  }

  @Override
  public BitSet inodesOf(int group) throws IOException {
    long first = (long) group * layout.inodesPerGroup() + 1;
    return inUse(survey.inodesInUse(), first, layout.inodesPerGroup(), group, Field.INODE_BITMAP);
  }

  private BitSet inUse(Bitmap counted, long first, int count, int group, Field bitmap)
      throws IOException {
    long[] words = new long[(count + Long.SIZE - 1) / Long.SIZE];
    counted.copy(first, count, words);
    BitSet bits = BitSet.valueOf(words);
    if (wary) {
      bits.or(onDisk(group, bitmap));
    }
    return bits;
  }

  @Override
  public boolean isContested(long cluster) {
    return survey.clustersClaimedTwice().get(cluster) || survey.metadata().clusters().get(cluster);
  }

  @Override
  public void allocated(long block, int count) {
    for (long each = 0; each < Math.max(count, 1L << layout.clusterShift()); each++) {
      work.noteAllocated(block + each);
    }
  }

  /** What the bitmap on disk says. */
  boolean marksCluster(long cluster) throws IOException {
    int perGroup = layout.clustersPerGroup();
    return onDisk((int) (cluster / perGroup), Field.BLOCK_BITMAP).get((int) (cluster % perGroup));
  }

  /** What the bitmap on disk says. */
  boolean marksInode(long number) throws IOException {
    int index = (int) ((number - 1) % layout.inodesPerGroup());
    return onDisk(layout.groupOfInode(number), Field.INODE_BITMAP).get(index);
  }

  private BitSet onDisk(int group, Field bitmap) throws IOException {
    long block = fs.groups().get(group, bitmap);
    int flag = bitmap == Field.BLOCK_BITMAP ? GroupTable.BLOCK_UNINIT : GroupTable.INODE_UNINIT;
    if (block == 0 || fs.groups().isUninitialised(group, flag)) {
      return new BitSet();
    }
    if (block != lastBlock) {
      last = BitSet.valueOf(fs.readBlock(block));
      lastBlock = block;
    }
    return last;
  }
}
