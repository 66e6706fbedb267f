package pfsck.edit;

import java.io.IOException;

/** What a check found in use. An {@link Editor} goes by it in place of the bitmaps on disk. */
public interface Counted {
  /** Whether a cluster, numbered as by {@link pfsck.format.Layout#clusterOf}, is in use. */
  boolean usesCluster(long cluster) throws IOException;

  boolean usesInode(long number) throws IOException;

  /** Whether a cluster may have another owner, so that one file's letting go does not free it. */
  boolean isContested(long cluster);

  /** Hears of each run of blocks that the editor takes from the free ones. */
  void allocated(long block, int count);
}
