package pfsck.ext4.format;

import java.util.Optional;
import pfsck.ext4.format.Superblock.Field;

/** The rules that a superblock must meet before any place or size is computed from it. */
public final class Geometry {
  public static final int FIRST_USER_INODE = 11;
  public static final int MAX_DESCRIPTOR_SIZE = 1024;

  private static final int MAX_LOG_BLOCK_SIZE = 6;
  private static final int MAX_LOG_CLUSTER_SIZE = 19;

  private static final int MAX_PER_GROUP = 1 << 16;

  /** A field whose value is outside {@code min..max}, or inside but not a power of two. */
  public record Fault(Field field, long value, long min, long max) {}

  private final Superblock superblock;
  private Optional<Fault> fault = Optional.empty();

  private Geometry(Superblock superblock) {
    this.superblock = superblock;
  }

  /** The first impossible field. With none, a {@link Layout} can be made. */
  public static Optional<Fault> fault(Superblock superblock) {
    Geometry geometry = new Geometry(superblock);
    return geometry.sizesHold() && geometry.countsHold() ? Optional.empty() : geometry.fault;
  }

  private boolean sizesHold() {
    if (!within(Field.LOG_BLOCK_SIZE, 0, MAX_LOG_BLOCK_SIZE)) {
      return false;
    }
    long log = superblock.get(Field.LOG_BLOCK_SIZE);
    long blockSize = 1024L << log;
    boolean clusters = superblock.has(Feature.BIGALLOC);
    return within(Field.LOG_CLUSTER_SIZE, log, clusters ? MAX_LOG_CLUSTER_SIZE : log)
        && (superblock.get(Field.REVISION) == 0
            || powerOfTwo(Field.INODE_SIZE, Inode.OLD_SIZE, blockSize))
        && (!superblock.has(Feature.BIT64)
            || powerOfTwo(Field.DESCRIPTOR_SIZE, GroupTable.WIDE, MAX_DESCRIPTOR_SIZE))
        && within(Field.RESERVED_GDT_BLOCKS, 0, blockSize / Integer.BYTES)
        && within(Field.CLUSTERS_PER_GROUP, 8, Math.min(8 * blockSize, MAX_PER_GROUP - 8));
  }

  private boolean countsHold() {
    long log = superblock.get(Field.LOG_BLOCK_SIZE);
    long blockSize = 1024L << log;
    long clusterShift = superblock.get(Field.LOG_CLUSTER_SIZE) - log;
    long perGroup = superblock.get(Field.CLUSTERS_PER_GROUP) << clusterShift;
    long first = log == 0 && clusterShift == 0 ? 1 : 0;
    boolean old = superblock.get(Field.REVISION) == 0;
    long perBlock = blockSize / (old ? Inode.OLD_SIZE : superblock.get(Field.INODE_SIZE));
    long maxInodes = Math.min(8 * blockSize, MAX_PER_GROUP - perBlock);
    if (!within(Field.BLOCKS_PER_GROUP, perGroup, perGroup)
        || !within(Field.FIRST_DATA_BLOCK, first, first)
        || !within(Field.BLOCKS, first + 1, Math.min(1L << 48, perGroup << 31) - 1)
        || !within(Field.INODES_PER_GROUP, perBlock, maxInodes)) {
      return false;
    }
    long groups = (superblock.get(Field.BLOCKS) - first + perGroup - 1) / perGroup;
    long inodes = groups * superblock.get(Field.INODES_PER_GROUP);
    long descriptor =
        superblock.has(Feature.BIT64) ? superblock.get(Field.DESCRIPTOR_SIZE) : GroupTable.NARROW;
    long tableBlocks = (groups * descriptor + blockSize - 1) / blockSize;
    return within(Field.INODES, inodes, inodes)
        && within(Field.INODES, FIRST_USER_INODE, inodes)
        && (old || within(Field.FIRST_INODE, FIRST_USER_INODE, inodes))
        && (!superblock.has(Feature.META_BG) || within(Field.FIRST_META_GROUP, 0, tableBlocks));
  }

  private boolean within(Field field, long min, long max) {
    long value = superblock.get(field);
    return (value >= min && value <= max) || fail(field, min, max);
  }

  private boolean powerOfTwo(Field field, long min, long max) {
    return within(field, min, max)
        && (Long.bitCount(superblock.get(field)) == 1 || fail(field, min, max));
  }

  private boolean fail(Field field, long min, long max) {
    fault = Optional.of(new Fault(field, superblock.get(field), min, max));
    return false;
  }
}
