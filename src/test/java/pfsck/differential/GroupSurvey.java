package pfsck.differential;

import static pfsck.differential.Structure.BACKUP_DESCRIPTOR;
import static pfsck.differential.Structure.BACKUP_SUPERBLOCK;
import static pfsck.differential.Structure.BLOCK_BITMAP;
import static pfsck.differential.Structure.BLOCK_BITMAP_PADDING;
import static pfsck.differential.Structure.DESCRIPTOR;
import static pfsck.differential.Structure.DESCRIPTOR_HIGH;
import static pfsck.differential.Structure.INODE_BITMAP;
import static pfsck.differential.Structure.INODE_BITMAP_PADDING;
import static pfsck.differential.Structure.MMP;
import static pfsck.differential.Structure.SUPERBLOCK;

import pfsck.differential.Site.Seal;
import pfsck.testing.Image;

/** Finds the superblocks, descriptors and bitmaps, and hands each inode to {@link InodeSurvey}. */
final class GroupSurvey {
  private static final int INODE_UNINIT = 1;
  private static final int BLOCK_UNINIT = 2;

  private final Survey survey;
  private final Shape shape;
  private final Seals seals;

  GroupSurvey(Survey survey) {
    this.survey = survey;
    shape = survey.shape;
    seals = survey.seals;
  }

  void run() {
    long primary = Image.SUPERBLOCK;
    survey.region(0, primary, 1024, seals.superblock(primary)).mark(SUPERBLOCK, "", 0);
    if (shape.incompat(0x100)) {
      long block = shape.get("mmp_block");
      survey.block(0, block, seals.mmp(block * shape.blockSize)).mark(MMP, "", 0);
    }
    for (int group = 0; group < shape.groups; group++) {
      if (group > 0 && shape.hasSuperblock(group)) {
        backups(group);
      }
      group(group);
    }
  }

  private void backups(int group) {
    long at = shape.groupStart(group) * shape.blockSize;
    String role = group == 1 ? "first" : "later";
    survey.region(0, at, 1024, seals.superblock(at)).mark(BACKUP_SUPERBLOCK, role, 0);
    if (group == 1 || !shape.incompat(0x10)) {
      long table = at + shape.blockSize;
      survey.region(0, table, 32, seals.descriptor(0, table)).mark(BACKUP_DESCRIPTOR, role, 0);
    }
  }

  private void group(int group) {
    long at = shape.descriptor(group);
    Region descriptor = survey.region(0, at, shape.descriptorSize, seals.descriptor(group, at));
    int flags = shape.groupChecksums ? descriptor.u16(0x12) & (INODE_UNINIT | BLOCK_UNINIT) : 0;
    String role = group == 0 ? "first" : group == shape.groups - 1 ? "last" : "flags " + flags;
    descriptor.mark(DESCRIPTOR, role, 0);
    descriptor.mark(DESCRIPTOR_HIGH, role, 32, shape.descriptorSize - 32);

    long blocks = Math.min(shape.blocksPerGroup, shape.blocks - shape.groupStart(group));
    int clusters = (int) ((blocks + shape.blocksPerCluster - 1) / shape.blocksPerCluster);
    boolean blocksUninit = (flags & BLOCK_UNINIT) != 0;
    Region blockBitmap =
        bitmap(group, descriptor.u32(0), shape.clustersPerGroup, 0x18, blocksUninit);
    mark(blockBitmap, BLOCK_BITMAP, BLOCK_BITMAP_PADDING, clusters, blocksUninit);
    boolean inodesUninit = (flags & INODE_UNINIT) != 0;
    Region inodeBitmap = bitmap(group, descriptor.u32(4), shape.inodesPerGroup, 0x1A, inodesUninit);
    mark(inodeBitmap, INODE_BITMAP, INODE_BITMAP_PADDING, shape.inodesPerGroup, inodesUninit);

    int initialised = shape.inodesPerGroup - (shape.groupChecksums ? descriptor.u16(0x1C) : 0);
    for (int i = 0; i < shape.inodesPerGroup; i++) {
      long number = (long) group * shape.inodesPerGroup + i + 1;
      long offset = descriptor.u32(8) * shape.blockSize + (long) i * shape.inodeSize;
      Region inode = survey.region(number, offset, shape.inodeSize, seals.inode(number, offset));
      if (!inodesUninit && (inodeBitmap.u8(i / 8) >> i % 8 & 1) != 0) {
        new InodeSurvey(inode).run();
      } else {
        boolean unread = inodesUninit || i >= initialised;
        String kind = unread ? "uninitialised" : inode.u16(0) == 0 ? "unused" : "deleted";
        inode.mark(Structure.FREE_INODE, kind, 0);
      }
    }
  }

  private Region bitmap(int group, long block, int bits, int checksumField, boolean uninit) {
    Seal seal = seals.bitmap(group, block * shape.blockSize, bits, checksumField);
    return survey.block(0, block, uninit ? Seal.NONE : seal);
  }

  private static void mark(
      Region bitmap, Structure body, Structure padding, int bits, boolean uninit) {
    if (uninit) {
      bitmap.mark(body, "uninitialised", 0, bitmap.size());
      return;
    }
    int bytes = (bits + 7) / 8;
    int used = bytes;
    while (used > 0 && bitmap.u8(used - 1) == 0) {
      used--;
    }
    bitmap.mark(body, "whole", 0, bytes);
    bitmap.mark(body, "used part", 0, used);
    bitmap.mark(body, "first byte", 0, 1);
    bitmap.mark(body, "last byte", bytes - 1, 1);
    bitmap.mark(padding, "whole", bytes, bitmap.size() - bytes);
    bitmap.mark(padding, "first byte", bytes, Math.min(1, bitmap.size() - bytes));
  }
}
