package pfsck.ext4.problem;

/** Problems of extended attributes, wherever they are kept. */
public enum AttributeProblem implements Problem {
  ATTRIBUTE_BLOCK_OUTSIDE(
      Risk.ATTRIBUTES,
      "{inode} keeps attributes in block {block}, which is not a data block of the file system's"
          + " {0}",
      "The block is out of range, or holds fixed metadata."),
  ATTRIBUTE_BLOCK_NEEDS_FEATURE(
      Risk.ATTRIBUTES,
      "{inode} keeps attributes in block {block}, but the file system lacks the ext_attr feature",
      "The kernel sets the feature when it makes the first attribute block."),
  ATTRIBUTE_BLOCK_INVALID(
      Risk.ATTRIBUTES,
      "attribute block {block} of {inode} has magic {0:x} and spans {1} blocks, not 0xea020000 and"
          + " 1",
      "The block does not hold attributes. If several inodes share it, the first is named."),
  ATTRIBUTE_BLOCK_CHECKSUM_WRONG(
      Risk.ATTRIBUTES,
      "attribute block {block} of {inode} has checksum {0:x}, but its contents give {1:x}",
      "The block changed after it was written."),
  ATTRIBUTE_BLOCK_REFERENCES_WRONG(
      Risk.SPACE,
      "attribute block {block} of {inode} records {0} users, but has {1}",
      "The count is too high, so the block will never be freed."),
  ATTRIBUTE_BLOCK_REFERENCES_TOO_LOW(
      Risk.OVERWRITE,
      "attribute block {block} of {inode} records {0} users, but has {1}",
      "The count is too low, so the block will be changed or freed while other files use it."),
  ATTRIBUTE_BLOCK_CLAIMED_TWICE(
      Risk.OVERWRITE,
      "attribute block {block} of {inode} is also used as another kind of block",
      "Inodes may share an attribute block, but nothing else may use it."),
  ATTRIBUTE_LIST_OVERRUNS(
      Risk.ATTRIBUTES,
      "the attributes of {inode} run on at offset {0} of {1} bytes, past their room or into a"
          + " value",
      "The list of entries has no end within the inode or block that holds it."),
  ATTRIBUTE_NAMESPACE_MISSING(
      Risk.ATTRIBUTES,
      "attribute {name} of {inode} is in namespace 0, where a block holds only 1 and up",
      "The namespace stands for a prefix such as user. or security. Without one the kernel does not"
          + " list the attribute."),
  ATTRIBUTE_NAME_INVALID(
      Risk.FILE,
      "attribute {name} of {inode} has a zero byte in its name",
      "The kernel refuses the whole list, and with a list in the inode, the file too."),
  ATTRIBUTE_VALUE_MISPLACED(
      Risk.ATTRIBUTES,
      "attribute {name} of {inode} has {0} bytes at offset {1}, outside its {2} bytes of room or on"
          + " another value",
      "Values lie in the inode or block that holds their entry, and do not overlap."),
  ATTRIBUTE_HASH_WRONG(
      Risk.ATTRIBUTES,
      "attribute {name} of {inode} has hash {0:x}, but its name and value give {1:x}",
      "The name or the value changed after it was written."),
  ATTRIBUTE_VALUE_INODE_INVALID(
      Risk.ATTRIBUTES,
      "attribute {name} of {inode} keeps {1} bytes in inode {0}, which does not hold such a value",
      "A large value lives in an inode that is in use, is marked for it, and has the value's size."
          + " That needs the ea_inode feature."),
  VALUE_INODE_CHECKSUM_WRONG(
      Risk.ATTRIBUTES,
      "{inode} holds an attribute's value with checksum {0:x}, but its contents give {1:x}",
      "The value changed after it was written. The kernel refuses to return it."),
  VALUE_INODE_REFERENCES_WRONG(
      Risk.ATTRIBUTES,
      "{inode} holds an attribute's value and records {0} users, but has {1}",
      "The value will be freed too early, or never."),
  VALUE_INODE_UNUSED(
      Risk.SPACE,
      "{inode} holds an attribute's value, but no attribute refers to it",
      "The value outlived its last user.");

  private final Text text;

  AttributeProblem(Risk risk, String message, String meaning) {
    text = new Text(risk, message, meaning);
  }

  @Override
  public Text text() {
    return text;
  }
}
