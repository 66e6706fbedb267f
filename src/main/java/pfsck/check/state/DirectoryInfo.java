package pfsck.check.state;

import pfsck.ext4.format.Inode;

/** What pass 2 needs to know of a directory's inode. Reused by one worker. */
public final class DirectoryInfo {
  public long number;

  /** The seed of its blocks' checksums. */
  public int seed;

  /** The inode's flags, less those that the file system has no feature for. */
  int flags;

  public void describe(WorkerState worker, long inodeNumber, int generation, int inodeFlags) {
    number = inodeNumber;
    seed = worker.checksums().seedOf(inodeNumber, generation);
    flags = inodeFlags & ~worker.shared().unsupportedFlags();
  }

  public boolean has(int flag) {
    return (flags & flag) != 0;
  }

  /** Whether its entries carry their hash, which cannot be computed without the key. */
  public boolean storesHashes() {
    return has(Inode.ENCRYPTED) && has(Inode.CASEFOLD);
  }

  /** Whether its names are readable, and compared without regard to case. */
  public boolean foldsNames() {
    return has(Inode.CASEFOLD) && !has(Inode.ENCRYPTED);
  }
}
