package pfsck.edit;

import java.nio.ByteBuffer;
import pfsck.format.Views;

/**
 * One name in a directory.
 *
 * @param name never changed or moved
 * @param type one of {@link pfsck.format.FileType}
 * @param storedHashes in an encrypted, case-folded directory, the two words after the name
 */
public record Entry(ByteBuffer name, long inode, int type, long storedHashes) {
  public static Entry of(byte[] name, long inode, int type) {
    return new Entry(ByteBuffer.wrap(name), inode, type, 0);
  }

  public byte[] nameBytes() {
    return Views.bytes(name, 0, name.limit());
  }

  public Entry withName(byte[] other) {
    return new Entry(ByteBuffer.wrap(other), inode, type, storedHashes);
  }

  public Entry withType(int other) {
    return new Entry(name, inode, other, storedHashes);
  }
}
