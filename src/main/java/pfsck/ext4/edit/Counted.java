package pfsck.ext4.edit;

import java.io.IOException;
import java.util.BitSet;
import java.util.Optional;
import pfsck.base.collect.Bitmap;

/** What a check found in use. An {@link Editor} goes by it in place of the bitmaps on disk. */
public interface Counted {
  /** A new set of the group's clusters that are in use. Bits past the group's end may be set. */
  BitSet clustersOf(int group) throws IOException;

  /** The same for the group's inodes. */
  BitSet inodesOf(int group) throws IOException;

  /** Whether a cluster may have another owner, so that one file's letting go does not free it. */
  boolean isContested(long cluster);

  /** Hears of each run of blocks that the editor takes from the free ones. */
  void allocated(long block, int count);

  /**
   * The clusters to allocate last, since the device may still depend on them. Where this is given,
   * directories are written to new blocks; where it is not, in place.
   */
  Optional<Bitmap> held();
}
