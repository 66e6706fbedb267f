package pfsck.repair;

import java.io.IOException;
import java.nio.ByteBuffer;
import pfsck.check.Survey;
import pfsck.edit.Counted;
import pfsck.format.FileSystem;
import pfsck.format.GroupTable;
import pfsck.format.GroupTable.Field;
import pfsck.format.Layout;
import pfsck.format.Views;

/**
 * The space that a check counted. While damage may still hide files from the check, it is wary:
 * whatever the bitmaps on disk mark in use is then taken to be, so that no fix overwrites data that
 * a later one would have recovered.
 */
final class CountedSpace implements Counted {
  private final Work work;
  private final Survey survey;
  private final FileSystem fs;
  private final Layout layout;
  private final boolean wary;
  private long lastBlock;
  private ByteBuffer last = Views.NOTHING;

  CountedSpace(Work work, Survey survey, FileSystem fs, boolean wary) {
    this.work = work;
    this.survey = survey;
    this.fs = fs;
    this.layout = fs.layout();
    this.wary = wary;
  }

  @Override
  public boolean usesCluster(long cluster) throws IOException {
    return survey.clustersInUse().get(cluster) || (wary && marksCluster(cluster));
  }

  @Override
  public boolean usesInode(long number) throws IOException {
    return survey.inodesInUse().get(number) || (wary && marksInode(number));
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
    return bit((int) (cluster / perGroup), Field.BLOCK_BITMAP, (int) (cluster % perGroup));
  }

  /** What the bitmap on disk says. */
  boolean marksInode(long number) throws IOException {
    int index = (int) ((number - 1) % layout.inodesPerGroup());
    return bit(layout.groupOfInode(number), Field.INODE_BITMAP, index);
  }

  private boolean bit(int group, Field bitmap, int index) throws IOException {
    long block = fs.groups().get(group, bitmap);
    int flag = bitmap == Field.BLOCK_BITMAP ? GroupTable.BLOCK_UNINIT : GroupTable.INODE_UNINIT;
    if (block == 0 || fs.groups().isUninitialised(group, flag)) {
      return false;
    }
    if (block != lastBlock) {
      last = fs.readBlock(block);
      lastBlock = block;
    }
    return (last.get(index / Byte.SIZE) >> (index % Byte.SIZE) & 1) != 0;
  }
}
