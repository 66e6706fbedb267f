package pfsck.check.inodes;

/** Receives the blocks of one inode that passed the rules of its map. All are in range. */
public interface MapVisitor {
  /** An extent node or an indirect block. */
  void node(long block);

  /** A run of data. Runs come in logical order and do not overlap. */
  void data(long logical, long start, long length, boolean unwritten);
}
