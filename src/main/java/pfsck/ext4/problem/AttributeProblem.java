package pfsck.ext4.problem;

import static pfsck.ext4.problem.Value.EXPECTED;
import static pfsck.ext4.problem.Value.FOUND;
import static pfsck.ext4.problem.Value.LENGTH;
import static pfsck.ext4.problem.Value.MAGIC;
import static pfsck.ext4.problem.Value.OFFSET;
import static pfsck.ext4.problem.Value.ROOM;
import static pfsck.ext4.problem.Value.SIZE;
import static pfsck.ext4.problem.Value.TARGET;
import static pfsck.ext4.problem.Value.TOTAL;

import java.util.List;

/** Problems of extended attributes, wherever they are kept. */
public enum AttributeProblem implements Problem {
  ATTRIBUTE_BLOCK_OUTSIDE(
      Risk.ATTRIBUTES,
      "{inode} keeps attributes in block {block}, which is not a data block; the file system has"
          + " {total} blocks",
      "The block is out of range, or holds fixed metadata.",
      TOTAL),
  ATTRIBUTE_BLOCK_NEEDS_FEATURE(
      Risk.ATTRIBUTES,
      "{inode} keeps attributes in block {block}, but the file system lacks the ext_attr feature",
      "An inode has an attribute block, but the ext_attr feature is off. The kernel turns it on"
          + " when it makes the first such block.",
      TOTAL),
  ATTRIBUTE_BLOCK_INVALID(
      Risk.ATTRIBUTES,
      "attribute block {block} of {inode} has magic {magic:x} and spans {length} block[s], not"
          + " 0xea020000 and 1",
      "The block does not hold attributes. If several inodes share it, the first is named.",
      MAGIC,
      LENGTH),
  ATTRIBUTE_BLOCK_CHECKSUM_WRONG(
      Risk.ATTRIBUTES,
      "attribute block {block} of {inode} has checksum {found:x}, but its contents give"
          + " {expected:x}",
      "The block changed after it was written.",
      FOUND,
      EXPECTED),
  ATTRIBUTE_BLOCK_REFERENCES_WRONG(
      Risk.SPACE,
      "attribute block {block} of {inode} records {found} user[s], but has {expected}",
      "The count is too high, so the block will never be freed.",
      FOUND,
      EXPECTED),
  ATTRIBUTE_BLOCK_REFERENCES_TOO_LOW(
      Risk.OVERWRITE,
      "attribute block {block} of {inode} records {found} user[s], but has {expected}",
      "The count is too low, so the block will be changed or freed while other files use it.",
      FOUND,
      EXPECTED),
  ATTRIBUTE_BLOCK_CLAIMED_TWICE(
      Risk.OVERWRITE,
      "attribute block {block} of {inode} is also used as another kind of block",
      "A file's data, a map or fixed metadata lies on an attribute block. Inodes may share such a"
          + " block, but nothing else may use it."),
  ATTRIBUTE_LIST_OVERRUNS(
      Risk.ATTRIBUTES,
      "the list of attributes of {inode} runs past its {room} bytes of room, or into a value, at"
          + " offset {offset}",
      "The list of entries has no end within the inode or block that holds it.",
      OFFSET,
      ROOM),
  ATTRIBUTE_NAMESPACE_MISSING(
      Risk.ATTRIBUTES,
      "attribute {name} of {inode} is in namespace 0, where a block holds only 1 and up",
      "The attribute has no namespace, which stands for a prefix such as user. or security., so the"
          + " kernel does not list it."),
  ATTRIBUTE_NAME_INVALID(
      Risk.FILE,
      "attribute {name} of {inode} has a zero byte in its name",
      "An attribute's name has a zero byte. The kernel refuses the whole list, and if the list is"
          + " in the inode, the file too."),
  ATTRIBUTE_VALUE_MISPLACED(
      Risk.ATTRIBUTES,
      "attribute {name} of {inode} has {size} byte[s] at offset {offset}, outside its {room} bytes"
          + " of room or on another value",
      "The attribute's value lies outside the inode or block that holds its entry, or overlaps"
          + " another value.",
      SIZE,
      OFFSET,
      ROOM),
  ATTRIBUTE_HASH_WRONG(
      Risk.ATTRIBUTES,
      "attribute {name} of {inode} has hash {found:x}, but its name and value give {expected:x}",
      "The name or the value changed after it was written.",
      FOUND,
      EXPECTED),
  ATTRIBUTE_VALUE_INODE_INVALID(
      Risk.ATTRIBUTES,
      "attribute {name} of {inode} keeps {size} byte[s] in inode {target}, which does not hold such"
          + " a value",
      "The inode that should hold a large value is free, is not marked as holding one, or has"
          + " another size; or the ea_inode feature is off.",
      TARGET,
      SIZE),
  VALUE_INODE_HAS_ATTRIBUTES(
      Risk.ATTRIBUTES,
      "{inode} holds an attribute's value, but has attributes of its own",
      "The kernel refuses to read a value from an inode that has attributes."),
  VALUE_INODE_CHECKSUM_WRONG(
      Risk.ATTRIBUTES,
      "{inode} holds an attribute's value with checksum {found:x}, but its contents give"
          + " {expected:x}",
      "The value changed after it was written. The kernel refuses to return it.",
      FOUND,
      EXPECTED),
  VALUE_INODE_REFERENCES_WRONG(
      Risk.ATTRIBUTES,
      "{inode} holds an attribute's value and records {found} user[s], but has {expected}",
      "The count of attributes that use the value is wrong, so the value will be freed too early,"
          + " or never.",
      FOUND,
      EXPECTED),
  VALUE_INODE_UNUSED(
      Risk.SPACE,
      "{inode} holds an attribute's value, but no attribute refers to it",
      "The value outlived its last user.");

  private final Text text;

  AttributeProblem(Risk risk, String message, String meaning, Value... values) {
    text = new Text(risk, message, meaning, List.of(values));
  }

  @Override
  public Text text() {
    return text;
  }
}
