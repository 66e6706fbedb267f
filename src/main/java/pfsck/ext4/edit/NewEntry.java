package pfsck.ext4.edit;

import java.nio.ByteBuffer;
import pfsck.ext4.format.Views;

/**
 * One name in a directory.
 *
 * @param name never changed or moved
 * @param type one of {@link pfsck.ext4.format.FileType}
 * @param storedHashes in an encrypted, case-folded directory, the two words after the name
 */
public record NewEntry(ByteBuffer name, long inode, int type, long storedHashes) {
  public static NewEntry of(byte[] name, long inode, int type) {
    return new NewEntry(ByteBuffer.wrap(name), inode, type, 0);
  }

  public byte[] nameBytes() {
    return Views.bytes(name, 0, name.limit());
  }

  public NewEntry withName(byte[] other) {
    return new NewEntry(ByteBuffer.wrap(other), inode, type, storedHashes);
  }

  public NewEntry withType(int other) {
    return new NewEntry(name, inode, other, storedHashes);
  }
}
