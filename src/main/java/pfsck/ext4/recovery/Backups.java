package pfsck.ext4.recovery;

import java.io.IOException;
import java.util.LinkedHashSet;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import pfsck.base.io.Device;
import pfsck.ext4.format.Geometry;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.format.Superblock.Field;

/** Finds a backup superblock when the primary, which would say where they are, is damaged. */
public final class Backups {
  private static final int SMALLEST_BLOCK = 1024;
  private static final int LARGEST_BLOCK = 65_536;
  private static final int SMALLEST_GROUP = 256;

  /** mke2fs keeps a group's count of blocks within 16 bits. */
  private static final int LARGEST_PLAIN_GROUP = 65_528;

  private static final int LARGEST_CLUSTER_RATIO = 256;
  private static final int[] GROUPS = {1, 3, 5, 7, 9};

  private Backups() {}

  /** Tries the group size that the damaged primary gives, then the usual one, then the others. */
  public static Optional<Superblock> find(Device device, @Nullable Superblock primary) {
    for (int group : GROUPS) {
      for (int blockSize = SMALLEST_BLOCK; blockSize <= LARGEST_BLOCK; blockSize *= 2) {
        for (long perGroup : groupSizes(blockSize, primary)) {
          // Blocks are counted from 1 where they have 1 KiB, except under bigalloc.
          for (int first = blockSize == SMALLEST_BLOCK ? 1 : 0; first >= 0; first--) {
            Optional<Superblock> found = at(device, first + group * perGroup, blockSize);
            if (found.isPresent()) {
              return found;
            }
          }
        }
      }
    }
    return Optional.empty();
  }

  /** The backup in the block that the user named; a block size of 0 stands for any. */
  static Optional<Superblock> named(Device device, long block, int blockSize) {
    for (int size = SMALLEST_BLOCK; size <= LARGEST_BLOCK; size *= 2) {
      Optional<Superblock> found =
          blockSize == 0 || blockSize == size ? at(device, block, size) : Optional.empty();
      if (found.isPresent()) {
        return found;
      }
    }
    return Optional.empty();
  }

  private static Set<Long> groupSizes(int blockSize, @Nullable Superblock primary) {
    Set<Long> sizes = new LinkedHashSet<>();
    if (primary != null) {
      sizes.add(primary.get(Field.BLOCKS_PER_GROUP));
      sizes.add(primary.get(Field.CLUSTERS_PER_GROUP));
    }
    sizes.add(Math.min(8L * blockSize, LARGEST_PLAIN_GROUP));
    for (long size = SMALLEST_GROUP; size <= 8L * blockSize * LARGEST_CLUSTER_RATIO; size *= 2) {
      sizes.add(size);
    }
    return sizes;
  }

  /**
   * A superblock counts only where its own geometry puts one, so that of a stored image does not.
   */
  private static Optional<Superblock> at(Device device, long block, int blockSize) {
    if (block <= 0 || block >= device.size() / blockSize) {
      return Optional.empty();
    }
    Superblock copy;
    try {
      copy = new Superblock(device.read(block * blockSize, Superblock.SIZE));
    } catch (IOException e) {
      return Optional.empty(); // Another copy may be readable.
    }
    if (!copy.hasMagic() || !copy.checksumMatches() || Geometry.fault(copy).isPresent()) {
      return Optional.empty();
    }
    Layout layout = new Layout(copy);
    if (layout.blockSize() != blockSize || !layout.contains(block, 1)) {
      return Optional.empty();
    }
    int group = layout.groupOfBlock(block);
    long recorded = copy.get(Field.GROUP_NUMBER);
    boolean placed =
        layout.hasSuperblock(group)
            && layout.superblockBlock(group) == block
            && (recorded == Math.min(group, 0xFFFF) || copy.get(Field.REVISION) == 0);
    return placed ? Optional.of(copy) : Optional.empty();
  }
}
