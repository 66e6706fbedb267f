package pfsck.differential;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import pfsck.testing.Image;

/**
 * One structure at one place in an image.
 *
 * @param role what sets it apart from others of its structure. Random damage picks each role
 *     equally often, so that the one root of a tree is not lost among its thousand leaves.
 * @param name the name in a directory entry or attribute, or else empty
 * @param inode the inode that it belongs to, or 0
 * @param seal makes the checksums that cover it valid again
 */
public record Site(
    Structure structure, String role, String name, long inode, long offset, int length, Seal seal) {

  /** Recomputes the checksums over a structure, from the bytes that it has now. */
  @FunctionalInterface
  public interface Seal {
    Seal NONE = patch -> {};

    void apply(Patch patch);
  }

  /** The fields that take at least a byte here. */
  public List<Field> fields() {
    return structure.fields().stream().filter(field -> width(field) > 0).toList();
  }

  public int width(Field field) {
    return field.width() == 0 ? length - field.offset() : field.width();
  }

  public byte[] read(Image image, Field field) {
    return image.read(offset + field.offset(), width(field));
  }

  /** The number in up to eight bytes, in this structure's byte order. */
  long decode(byte[] bytes) {
    ByteBuffer buffer = ByteBuffer.allocate(Long.BYTES).order(structure.order());
    return buffer.put(lowEnd(bytes.length), bytes).getLong();
  }

  byte[] encode(long value, int width) {
    byte[] bytes = new byte[width];
    ByteBuffer buffer = ByteBuffer.allocate(Long.BYTES).order(structure.order());
    buffer.putLong(value).get(lowEnd(width), bytes);
    return bytes;
  }

  private int lowEnd(int width) {
    return structure.order() == ByteOrder.BIG_ENDIAN ? Long.BYTES - width : 0;
  }
}
