package pfsck.ext4.edit;

import java.nio.ByteBuffer;
import pfsck.ext4.format.Attributes;

/**
 * One extended attribute. Each buffer holds its bytes from index 0 up to its limit.
 *
 * @param value empty where {@code valueInode} holds it
 * @param valueInode the inode that holds the value, or 0
 * @param hash as stored; for a value that is not in an inode, writing computes it again
 */
public record Attribute(
    int namespace, ByteBuffer name, ByteBuffer value, long valueInode, long size, int hash) {

  /** One of the file system's own attributes. */
  public static Attribute of(Attributes.Known known, ByteBuffer value) {
    return new Attribute(
        known.namespace(), ByteBuffer.wrap(known.nameBytes()), value, 0, value.limit(), 0);
  }

  public boolean is(Attributes.Known known) {
    return namespace == known.namespace() && name.equals(ByteBuffer.wrap(known.nameBytes()));
  }
}
