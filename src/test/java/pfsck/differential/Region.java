package pfsck.differential;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import pfsck.differential.Site.Seal;

/** Bytes of an image with one owner and one seal, in which a survey marks structures. */
record Region(Survey survey, long inode, long offset, ByteBuffer bytes, Seal seal) {
  int u8(int at) {
    return Byte.toUnsignedInt(bytes.get(at));
  }

  int u16(int at) {
    return bytes.getChar(at);
  }

  long u32(int at) {
    return Integer.toUnsignedLong(bytes.getInt(at));
  }

  int size() {
    return bytes.capacity();
  }

  Region sealedBy(Seal other) {
    return new Region(survey, inode, offset, bytes, other);
  }

  /** Marks a structure of fixed size. */
  void mark(Structure structure, String role, int at) {
    mark(structure, role, at, structure.fields().stream().mapToInt(Field::width).sum());
  }

  void mark(Structure structure, String role, int at, int length) {
    if (length > 0) {
      survey.add(new Site(structure, role, "", inode, offset + at, length, seal));
    }
  }

  /** Marks a structure that ends in a name. */
  void markNamed(Structure structure, String role, int at, int nameLength) {
    int start = structure.field("name").offset();
    String name = text(at + start, nameLength);
    survey.add(new Site(structure, role, name, inode, offset + at, start + nameLength, seal));
  }

  String text(int at, int length) {
    return new String(bytes.array(), at, length, StandardCharsets.UTF_8);
  }
}
