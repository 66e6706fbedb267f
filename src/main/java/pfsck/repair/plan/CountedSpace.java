package pfsck.repair.plan;

import java.io.IOException;
import java.util.BitSet;
import java.util.Optional;
import pfsck.base.collect.Bitmap;
import pfsck.check.CheckResult;
import pfsck.ext4.edit.Counted;
import pfsck.ext4.format.Layout;
import pfsck.repair.evidence.DiskBitmaps;
import pfsck.repair.evidence.Remains;

/**
 * The space that a check counted. While damage may still hide files from the check, it is wary:
 * whatever the bitmaps on disk mark in use is then taken to be, so that no fix overwrites data that
 * a later one would have recovered.
 */
final class CountedSpace implements Counted {
  private final RepairState work;
  private final CheckResult survey;
  private final Remains remains;
  private final Layout layout;
  private final boolean wary;

  CountedSpace(RepairState work, Remains remains, boolean wary) {
    this.work = work;
    this.survey = remains.survey();
    this.remains = remains;
    this.layout = remains.fs().layout();
    this.wary = wary;
  }

  @Override
  public BitSet clustersOf(int group) throws IOException {
    return inUse(remains.clusters(), group);
  }

  @Override
  public BitSet inodesOf(int group) throws IOException {
    return inUse(remains.inodes(), group);
  }

  private BitSet inUse(DiskBitmaps bitmaps, int group) throws IOException {
    BitSet bits = bitmaps.asCounted(group);
    if (wary) {
      bits.or(bitmaps.onDisk(group));
    }
    return bits;
  }

  @Override
  public Optional<Bitmap> held() {
    return work.shortOfSpace ? Optional.empty() : Optional.of(work.held(layout));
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
}
