package pfsck.differential;

import static pfsck.differential.Structure.SUPERBLOCK;

import java.util.Arrays;
import pfsck.testing.Image;

/** The geometry and features of a healthy image, as its superblock gives them. */
final class Shape {
  final int blockSize;
  final long blocks;
  final long firstBlock;
  final long inodes;
  final int blocksPerGroup;
  final int clustersPerGroup;
  final int blocksPerCluster;
  final int inodesPerGroup;
  final int groups;
  final int inodeSize;
  final long firstInode;
  final int descriptorSize;
  final boolean metadataChecksums;
  final boolean groupChecksums;

  private final byte[] superblock;

  Shape(Image image) {
    superblock = image.read(Image.SUPERBLOCK, 1024);
    blockSize = 1024 << get("log_block_size");
    blocks = get("blocks_count_lo");
    firstBlock = get("first_data_block");
    inodes = get("inodes_count");
    blocksPerGroup = (int) get("blocks_per_group");
    clustersPerGroup = (int) get("clusters_per_group");
    blocksPerCluster = blocksPerGroup / clustersPerGroup;
    inodesPerGroup = (int) get("inodes_per_group");
    groups = (int) (inodes / inodesPerGroup);
    boolean dynamic = get("rev_level") > 0;
    inodeSize = dynamic ? (int) get("inode_size") : 128;
    firstInode = dynamic ? get("first_ino") : 11;
    descriptorSize = incompat(0x80) ? (int) get("desc_size") : 32;
    metadataChecksums = roCompat(0x400);
    groupChecksums = metadataChecksums || roCompat(0x10);
  }

  /** A superblock field of up to four bytes, or the low four of a wider one. */
  long get(String name) {
    byte[] bytes = bytes(name);
    long value = 0;
    for (int i = Math.min(bytes.length, 4) - 1; i >= 0; i--) {
      value = value << 8 | bytes[i] & 0xFF;
    }
    return value;
  }

  byte[] bytes(String name) {
    Field field = SUPERBLOCK.field(name);
    return Arrays.copyOfRange(superblock, field.offset(), field.offset() + field.width());
  }

  boolean compat(int flag) {
    return (get("feature_compat") & flag) != 0;
  }

  boolean incompat(int flag) {
    return (get("feature_incompat") & flag) != 0;
  }

  boolean roCompat(int flag) {
    return (get("feature_ro_compat") & flag) != 0;
  }

  long groupStart(int group) {
    return firstBlock + (long) group * blocksPerGroup;
  }

  boolean hasSuperblock(int group) {
    if (group == 0) {
      return true;
    }
    if (compat(0x200)) {
      return group == get("backup_bg0") || group == get("backup_bg1");
    }
    return !roCompat(0x1) || isPower(group, 3) || isPower(group, 5) || isPower(group, 7);
  }

  /** Where a group's descriptor is, in bytes. */
  long descriptor(int group) {
    int perBlock = blockSize / descriptorSize;
    int index = group / perBlock;
    long block = Image.SUPERBLOCK / blockSize + 1 + index;
    if (index > 0 && incompat(0x10) && index >= get("first_meta_bg")) {
      int leader = index * perBlock;
      block = groupStart(leader) + (hasSuperblock(leader) ? 1 : 0);
    }
    return block * blockSize + (long) (group % perBlock) * descriptorSize;
  }

  private static boolean isPower(int number, int base) {
    return number == 1 || number % base == 0 && isPower(number / base, base);
  }
}
