package pfsck.ext4.format;

import pfsck.ext4.format.Superblock.Field;

/** Which inodes hold the file system's own files, which no directory names. Thread-safe. */
public final class SystemInodes {
  private final long first;
  private final long last;
  private final long journal;
  private final long userQuota;
  private final long groupQuota;
  private final long projectQuota;
  private final long orphanFile;
  private final long highest;

  public SystemInodes(Layout layout) {
    Superblock superblock = layout.superblock();
    boolean quota = layout.has(Feature.QUOTA);
    first = layout.firstInode();
    last = layout.inodes();
    journal = superblock.get(Field.JOURNAL_INODE);
    userQuota = quota ? superblock.get(Field.USER_QUOTA_INODE) : 0;
    groupQuota = quota ? superblock.get(Field.GROUP_QUOTA_INODE) : 0;
    projectQuota = quota ? superblock.get(Field.PROJECT_QUOTA_INODE) : 0;
    orphanFile = layout.has(Feature.ORPHAN_FILE) ? superblock.get(Field.ORPHAN_FILE_INODE) : 0;
    highest = Math.max(Math.max(first - 1, orphanFile), Math.max(projectQuota, highestQuota()));
  }

  private long highestQuota() {
    return Math.max(userQuota, groupQuota);
  }

  /** No inode above this is one of them. */
  public long highest() {
    return highest;
  }

  /** Whether an inode is reserved, the root included, or is one of the system's files. */
  public boolean contains(long inode) {
    return inode <= highest && (inode < first || holdsFile(inode));
  }

  /** Whether the superblock makes this the hidden journal, a quota file or the orphan file. */
  public boolean holdsFile(long inode) {
    return (inode == journal && inode == Inode.JOURNAL) || holdsQuota(inode) || inode == orphanFile;
  }

  public boolean holdsQuota(long inode) {
    return inode == userQuota || inode == groupQuota || inode == projectQuota;
  }

  /** The inodes that a mount loads. A number may be 0, or out of range. */
  public long[] readByMount() {
    return new long[] {Inode.ROOT, journal, userQuota, groupQuota, projectQuota, orphanFile};
  }

  /** Whether an inode is reserved and nothing ever opens it. */
  public boolean isIdle(long inode) {
    return inode < first && inode != Inode.ROOT && !holdsFile(inode);
  }

  /** Whether an entry other than "." and ".." may name this number. */
  public boolean mayBeNamed(long inode) {
    return inode <= last && !contains(inode);
  }
}
