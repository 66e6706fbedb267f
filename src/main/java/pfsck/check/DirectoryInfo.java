package pfsck.check;

import pfsck.format.Inode;

/** What pass 2 needs to know of a directory's inode. Reused by one worker. */
final class DirectoryInfo {
  long number;

  /** The seed of its blocks' checksums. */
  int seed;

  /** The inode's flags, less those that the file system has no feature for. */
  int flags;

  void describe(Worker worker, long inodeNumber, int generation, int inodeFlags) {
    number = inodeNumber;
    seed = worker.checksums.seedOf(inodeNumber, generation);
    flags = inodeFlags & ~worker.ledger.unsupportedFlags;
  }

  boolean has(int flag) {
    return (flags & flag) != 0;
  }

  /** Whether its entries carry their hash, which cannot be computed without the key. */
  boolean storesHashes() {
    return has(Inode.ENCRYPTED) && has(Inode.CASEFOLD);
  }

  /** Whether its names are readable, and compared without regard to case. */
  boolean foldsNames() {
    return has(Inode.CASEFOLD) && !has(Inode.ENCRYPTED);
  }
}
