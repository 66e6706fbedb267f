package pfsck.ext4.format;

import pfsck.ext4.format.Superblock.Field;

/** Sizes and places that follow from a superblock with no {@link Geometry} fault. Thread-safe. */
public final class Layout {
  private final Superblock superblock;
  private final int blockShift;
  private final int clusterShift;
  private final long blocks;
  private final long firstBlock;
  private final long blocksPerGroup;
  private final int inodesPerGroup;
  private final int inodeSize;
  private final long firstInode;
  private final int groups;
  private final int descriptorSize;
  private final int checksumSeed;
  private final boolean checksums;
  private final long features;

  public Layout(Superblock source) {
    superblock = source.copy();
    boolean old = superblock.get(Field.REVISION) == 0;
    blockShift = 10 + (int) superblock.get(Field.LOG_BLOCK_SIZE);
    clusterShift = 10 + (int) superblock.get(Field.LOG_CLUSTER_SIZE) - blockShift;
    blocks = superblock.get(Field.BLOCKS);
    firstBlock = superblock.get(Field.FIRST_DATA_BLOCK);
    blocksPerGroup = superblock.get(Field.BLOCKS_PER_GROUP);
    inodesPerGroup = (int) superblock.get(Field.INODES_PER_GROUP);
    inodeSize = old ? Inode.OLD_SIZE : (int) superblock.get(Field.INODE_SIZE);
    firstInode = old ? Geometry.FIRST_USER_INODE : superblock.get(Field.FIRST_INODE);
    groups = (int) ((blocks - firstBlock + blocksPerGroup - 1) / blocksPerGroup);
    descriptorSize =
        superblock.has(Feature.BIT64)
            ? (int) superblock.get(Field.DESCRIPTOR_SIZE)
            : GroupTable.NARROW;
    checksumSeed =
        superblock.has(Feature.METADATA_CSUM_SEED)
            ? (int) superblock.get(Field.CHECKSUM_SEED)
            : new Crc32c().of(~0, superblock.uuidBytes(), 0, 16);
    checksums = superblock.has(Feature.METADATA_CSUM);
    long set = 0;
    for (Feature feature : Feature.values()) {
      set |= superblock.has(feature) ? bit(feature) : 0;
    }
    features = set;
  }

  /** The superblock that this was computed from. Do not change it. */
  public Superblock superblock() {
    return superblock;
  }

  public boolean has(Feature feature) {
    return (features & bit(feature)) != 0;
  }

  @SuppressWarnings("EnumOrdinal") // a set of flags that the hot path can test in one instruction
  private static long bit(Feature feature) {
    return 1L << feature.ordinal();
  }

  /** Whether the hashes of names take bytes as signed, as the machine that made it does. */
  public boolean hashesSignedBytes() {
    return (superblock.get(Field.FLAGS) & Superblock.FLAG_UNSIGNED_HASH) == 0;
  }

  /** Whether the Hurd made it, which gives a few fields of an inode other meanings. */
  public boolean isHurd() {
    return superblock.get(Field.CREATOR_OS) == Superblock.OS_HURD;
  }

  public boolean hasChecksums() {
    return checksums;
  }

  /** Whether descriptors have checksums, which is also what lets groups stay uninitialised. */
  public boolean hasGroupChecksums() {
    return checksums || has(Feature.UNINIT_BG);
  }

  public int checksumSeed() {
    return checksumSeed;
  }

  public int blockSize() {
    return 1 << blockShift;
  }

  /** The base-two logarithm of the block size. */
  public int blockShift() {
    return blockShift;
  }

  /** The base-two logarithm of the blocks in a cluster; zero without bigalloc. */
  public int clusterShift() {
    return clusterShift;
  }

  public long blocks() {
    return blocks;
  }

  public long firstBlock() {
    return firstBlock;
  }

  public long blocksPerGroup() {
    return blocksPerGroup;
  }

  public int clustersPerGroup() {
    return (int) (blocksPerGroup >> clusterShift);
  }

  /** The bits in all block bitmaps together. */
  public long clusters() {
    return clusterOf(blocks - 1) + 1;
  }

  /** A block's bit in the block bitmaps, counted from the first bit of group 0. */
  public long clusterOf(long block) {
    return (block - firstBlock) >> clusterShift;
  }

  public long firstBlockOfCluster(long cluster) {
    return (cluster << clusterShift) + firstBlock;
  }

  /** Whether all {@code count} blocks from {@code block} are inside the file system. */
  public boolean contains(long block, long count) {
    return block >= firstBlock && block < blocks && count <= blocks - block;
  }

  /** Whether a file may map these blocks. Block 0 stands for a hole, so no run starts there. */
  public boolean holdsRun(long start, long length) {
    return length != 0 && start != 0 && contains(start, length);
  }

  public long inodes() {
    return (long) groups * inodesPerGroup;
  }

  public int inodesPerGroup() {
    return inodesPerGroup;
  }

  public int inodeSize() {
    return inodeSize;
  }

  /** The first inode that is not reserved. */
  public long firstInode() {
    return firstInode;
  }

  public int inodeTableBlocks() {
    return (int) (((long) inodesPerGroup * inodeSize + blockSize() - 1) >> blockShift);
  }

  public int groups() {
    return groups;
  }

  public int groupOfBlock(long block) {
    return (int) ((block - firstBlock) / blocksPerGroup);
  }

  public int groupOfInode(long inode) {
    return (int) ((inode - 1) / inodesPerGroup);
  }

  public long groupStart(int group) {
    return firstBlock + group * blocksPerGroup;
  }

  /** The block after the group's last. */
  public long groupEnd(int group) {
    return Math.min(blocks, groupStart(group) + blocksPerGroup);
  }

  public int clustersIn(int group) {
    return (int) (clusterOf(groupEnd(group) - 1) - clusterOf(groupStart(group)) + 1);
  }

  public int descriptorSize() {
    return descriptorSize;
  }

  public int descriptorsPerBlock() {
    return blockSize() / descriptorSize;
  }

  /** The blocks that one whole copy of the descriptors takes. */
  public int descriptorBlocks() {
    return (groups - 1) / descriptorsPerBlock() + 1;
  }

  /** How many of those follow the superblock; under meta_bg the rest lie in their own groups. */
  public int leadingDescriptorBlocks() {
    return has(Feature.META_BG) ? (int) superblock.get(Field.FIRST_META_GROUP) : descriptorBlocks();
  }

  public boolean hasSuperblock(int group) {
    if (group == 0) {
      return true;
    }
    if (has(Feature.SPARSE_SUPER2)) {
      return group == superblock.get(Field.FIRST_BACKUP_GROUP)
          || group == superblock.get(Field.SECOND_BACKUP_GROUP);
    }
    return !has(Feature.SPARSE_SUPER) || isSparseGroup(group);
  }

  /** Whether sparse_super keeps a backup in this group: 1, and the powers of 3, 5 and 7. */
  public static boolean isSparseGroup(int group) {
    // Only its own powers divide the largest power of a prime that an int holds.
    return group > 0
        && (1_162_261_467 % group == 0 || 1_220_703_125 % group == 0 || 1_977_326_743 % group == 0);
  }

  /** The block that holds the superblock of a group that has one. */
  public long superblockBlock(int group) {
    return group == 0 ? Superblock.OFFSET >> blockShift : groupStart(group);
  }

  /**
   * The block after the superblock, descriptors and reserved descriptor blocks at the start of a
   * group. It is the group's first block where it has none of them.
   */
  public long headerEnd(int group) {
    boolean copy = hasSuperblock(group);
    long end = copy ? superblockBlock(group) + 1 : groupStart(group);
    int perBlock = descriptorsPerBlock();
    if (has(Feature.META_BG) && group / perBlock >= leadingDescriptorBlocks()) {
      int place = group % perBlock;
      end += place == 0 || place == 1 || place == perBlock - 1 ? 1 : 0;
    } else if (copy) {
      end += leadingDescriptorBlocks();
      end += has(Feature.META_BG) ? 0 : superblock.get(Field.RESERVED_GDT_BLOCKS);
    }
    return Math.min(end, groupEnd(group));
  }

  /**
   * Where one block of descriptors is: the primary for {@code copy} 0, else the backup that goes
   * with the superblock in group {@code copy}. Returns 0 where there is no such backup.
   */
  public long descriptorBlock(int index, int copy) {
    if (index < leadingDescriptorBlocks()) {
      return superblockBlock(copy) + 1 + index;
    }
    long group = (long) index * descriptorsPerBlock() + (copy == 0 ? 0 : 1);
    if (group >= groups) {
      return 0;
    }
    return hasSuperblock((int) group) ? superblockBlock((int) group) + 1 : groupStart((int) group);
  }
}
