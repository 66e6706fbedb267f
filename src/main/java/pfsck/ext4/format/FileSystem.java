package pfsck.ext4.format;

import java.io.IOException;
import java.nio.ByteBuffer;
import pfsck.base.io.Device;
import pfsck.ext4.format.GroupTable.Field;

/**
 * An opened file system, with simple reads that allocate, for work off the hot path. Thread-safe.
 *
 * @param groups the descriptors to go by. A place that is not usable has been set to 0.
 */
public record FileSystem(Device device, Layout layout, GroupTable groups) {
  public Superblock superblock() {
    return layout.superblock();
  }

  /** The same file system, read through another device such as an overlay. */
  public FileSystem on(Device other) {
    return new FileSystem(other, layout, groups);
  }

  public ByteBuffer readBlock(long block) throws IOException {
    return device.read(block << layout.blockShift(), layout.blockSize());
  }

  /** Whether this is an inode's number, and its group's table has a usable place. */
  public boolean hasInode(long number) {
    return number >= 1
        && number <= layout.inodes()
        && groups.get(layout.groupOfInode(number), Field.INODE_TABLE) != 0;
  }

  /** Where an inode is on the device, in bytes. {@link #hasInode} must hold. */
  public long inodeOffset(long number) {
    long table = groups.get(layout.groupOfInode(number), Field.INODE_TABLE);
    long index = (number - 1) % layout.inodesPerGroup();
    return (table << layout.blockShift()) + index * layout.inodeSize();
  }

  /**
   * Whether an inode holds an attribute's value in the first form of ea_inode, where it points back
   * to its one owner, and is no part of that owner's block count. False if it cannot be read.
   */
  public boolean isUnchargedValue(long holder, long owner) {
    try {
      return hasInode(holder) && readInode(holder).modifyTime() == owner;
    } catch (IOException e) {
      return false;
    }
  }

  /** Reads an inode into a buffer of its own. {@link #hasInode} must hold. */
  public Inode readInode(long number) throws IOException {
    return new Inode(layout).wrap(device.read(inodeOffset(number), layout.inodeSize()), 0);
  }

  /** Whether an inode lies in the part of its table that the group counts as never used. */
  public boolean isNeverUsed(long inode) {
    return (inode - 1) % layout.inodesPerGroup()
        >= groups.initialisedInodes(layout.groupOfInode(inode));
  }
}
