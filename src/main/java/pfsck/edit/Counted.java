package pfsck.edit;

/** What a check found in use. An {@link Editor} goes by it in place of the bitmaps on disk. */
public interface Counted {
  /** Whether a cluster, numbered as by {@link pfsck.format.Layout#clusterOf}, is in use. */
  boolean usesCluster(long cluster);

  boolean usesInode(long number);

  /** Whether a cluster may have another owner, so that one file's letting go does not free it. */
  boolean isContested(long cluster);
}
