package pfsck.ext4.quota;

import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Superblock.Field;

/** Whose usage a quota file records. */
public enum QuotaType {
  USER(0, Field.USER_QUOTA_INODE, Inode.USER_QUOTA, 0xD9C0_1F11),
  GROUP(1, Field.GROUP_QUOTA_INODE, Inode.GROUP_QUOTA, 0xD9C0_1927),
  PROJECT(2, Field.PROJECT_QUOTA_INODE, 0, 0xD9C0_3F14);

  private final int number;
  private final Field field;
  private final int reservedInode;
  private final int magic;

  QuotaType(int number, Field field, int reservedInode, int magic) {
    this.number = number;
    this.field = field;
    this.reservedInode = reservedInode;
    this.magic = magic;
  }

  /** The kernel's number for this type: the first value of every quota finding. */
  public int number() {
    return number;
  }

  /** The superblock field that holds the file's inode number. */
  public Field field() {
    return field;
  }

  /** The inode that is set aside for the file, or 0 if it takes an ordinary one. */
  public int reservedInode() {
    return reservedInode;
  }

  /** Whether the kernel loads this type's file from an inode of this number. */
  public boolean mayUse(FileSystem fs, long number) {
    return fs.hasInode(number)
        && (reservedInode != 0 ? number == reservedInode : number >= fs.layout().firstInode());
  }

  int magic() {
    return magic;
  }
}
