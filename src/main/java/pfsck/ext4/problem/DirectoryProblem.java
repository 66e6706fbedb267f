package pfsck.ext4.problem;

/**
 * Problems of directories: their blocks, entries, indexes and place in the tree. A finding about an
 * entry has the directory as its inode, and as its first two values the inode that the entry names
 * and its offset in the block.
 */
public enum DirectoryProblem implements Problem {
  DIRECTORY_EMPTY(
      Risk.NAMES,
      "directory {inode} has size {0}, but no blocks",
      "Even an empty directory has a block, for \".\" and \"..\"."),
  DIRECTORY_HOLE(
      Risk.NAMES,
      "directory {inode} lacks {1} blocks from logical block {0}",
      "A directory has no holes; the entries that were there are lost."),
  DIRECTORY_TOO_LARGE(
      Risk.NAMES,
      "directory {inode} reaches logical block {0}, but may have only {1} blocks",
      "Without large_dir a directory stays under 2 GiB."),
  DIRECTORY_UNWRITTEN(
      Risk.NAMES,
      "directory {inode} has {1} blocks from logical block {0} that are marked unwritten",
      "Unwritten blocks read as zeros, which is not a valid directory block."),
  DIRECTORY_CHECKSUM_MISSING(
      Risk.NAMES,
      "block {block} of directory {inode} has no room for its checksum",
      "Under metadata_csum each block of entries ends in a 12-byte tail. The kernel refuses to read"
          + " a block without one."),
  DIRECTORY_CHECKSUM_WRONG(
      Risk.NAMES,
      "block {block} of directory {inode} has checksum {0:x}, but its contents give {1:x}",
      "The block changed after it was written, or belongs to another directory."),
  ENTRY_LENGTH_INVALID(
      Risk.NAMES,
      "directory {inode} has an entry at offset {0} with length {1} and a name of {2} bytes, where"
          + " {3} bytes are left",
      "An entry's length is a multiple of four, holds its name and ends within the block. The"
          + " entries after this one cannot be found."),
  DOT_INVALID(
      Risk.NAMES,
      "directory {inode} does not begin with a \".\" that names itself: its first entry names inode"
          + " {0}",
      "The first entry of every directory is \".\", with a zero byte after the name."),
  DOT_DOT_INVALID(
      Risk.NAMES,
      "directory {inode} has no valid \"..\" as its second entry, which names inode {0}",
      "The second entry of every directory is \"..\", with a zero byte after the name."),
  DOT_DOT_WRONG(
      Risk.NAMES,
      "the \"..\" of directory {inode} names inode {0}, but its parent is inode {1}",
      "A directory's \"..\" names the directory that holds its entry."),
  ENTRY_EXTRA_DOT(
      Risk.NAMES,
      "{entry} is a second \".\" or \"..\", and names inode {0}",
      "Only the first two entries of a directory have these names."),
  ENTRY_NAME_INVALID(
      Risk.NAMES,
      "{entry}, for inode {0}, has a name that this directory cannot hold",
      "A name is not empty and has no slash or zero byte. An encrypted one has at least 16 bytes,"
          + " and under strict case folding it is valid UTF-8."),
  ENTRY_NAME_DUPLICATE(
      Risk.NAMES,
      "{entry}, for inode {0}, repeats the name of the entry for inode {2}",
      "Only one of the two can be reached."),
  ENTRY_INODE_INVALID(
      Risk.NAMES,
      "{entry} names inode {0}, which is reserved or beyond the last, {2}",
      "Entries name neither the root, nor the file system's own files, nor numbers out of range."),
  ENTRY_NAMES_FREE_INODE(
      Risk.NAMES,
      "{entry} names inode {0}, which is free",
      "The file's inode was cleared or freed while this name remained. The name will lead to"
          + " whatever file gets the inode next."),
  ENTRY_NAMES_UNUSED_INODE(
      Risk.OVERWRITE,
      "{entry} names inode {0}, which group {2} counts as never used",
      "Either the entry is wrong, or the group's descriptor hides inodes that are in use, which the"
          + " kernel may then zero."),
  ENTRY_NAMES_VALUE_INODE(
      Risk.NAMES,
      "{entry} names inode {0}, which is marked as holding an attribute's value",
      "Such inodes are reached only through attributes. The kernel refuses to open one by name."),
  ENTRY_TYPE_WRONG(
      Risk.NAMES,
      "{entry} gives type {2} for inode {0}, but should give {3}",
      "Programs that walk a tree trust this type: 1 file, 2 directory, 3 and 4 devices, 5 pipe, 6"
          + " socket, 7 symlink. Without the filetype feature it is 0."),
  ENTRY_TYPE_MISSING(
      Risk.NONE,
      "{entry} gives no type for inode {0}",
      "Programs then ask the inode, which is only slower."),
  ENTRY_POLICY_MISMATCH(
      Risk.FILE,
      "{entry} is in an encrypted directory, but inode {0} is not encrypted in the same way",
      "Files, directories and symlinks have their directory's encryption policy. The kernel refuses"
          + " to open one that differs."),
  DIRECTORY_HARD_LINK(
      Risk.NAMES,
      "{entry} is a second name for directory inode {0}, whose parent is inode {2}",
      "A directory has exactly one name."),
  DIRECTORY_UNATTACHED(
      Risk.NAMES,
      "no entry names directory {inode}, whose \"..\" names inode {0}",
      "The directory and all under it are intact, but cannot be reached from the root."),
  DIRECTORY_LOOP(
      Risk.NAMES,
      "directory {inode} is its own ancestor, through its parent, inode {0}",
      "Directories that hold one another in a ring cannot be reached from the root. The"
          + " lowest-numbered one is reported."),
  LOST_FOUND_MISSING(
      Risk.NONE,
      "the root has no lost+found directory",
      "A repair puts files that lost their names there, and makes it if need be."),
  INDEX_ROOT_INVALID(
      Risk.NAMES,
      "the index of directory {inode} has an invalid root: hash version {0}, {1} levels, header of"
          + " {2} bytes, flags {3:x}",
      "The root says how names are hashed and how deep the index is. Names cannot be looked up"
          + " without it."),
  INDEX_COUNT_INVALID(
      Risk.NAMES,
      "index block {block} of directory {inode} has {0} entries and limit {1}, but has room for 1"
          + " to {2}",
      "The node's header does not fit its block."),
  INDEX_CHECKSUM_WRONG(
      Risk.NAMES,
      "index block {block} of directory {inode} has checksum {0:x}, but its contents give {1:x}",
      "The node changed after it was written."),
  INDEX_OUT_OF_ORDER(
      Risk.NAMES,
      "the index of directory {inode} has hash {1:x} after {2:x} in logical block {0}",
      "Lookups search a node by halves, so its hashes must rise."),
  INDEX_CHILD_INVALID(
      Risk.NAMES,
      "the index of directory {inode} leads from logical block {0} to {1}, which is beyond its {2}"
          + " blocks, is reached twice, or is at the wrong depth",
      "Every block of an indexed directory is reached exactly once, and all leaves are equally"
          + " deep."),
  INDEX_MISSES_BLOCKS(
      Risk.NAMES,
      "the index of directory {inode} does not reach {1} of its blocks, the first being logical"
          + " block {0}",
      "Names in those blocks cannot be looked up."),
  INDEX_HASH_MISPLACED(
      Risk.NAMES,
      "logical block {0} of directory {inode} holds hashes {1:x} to {2:x}, but the index sends only"
          + " {3:x} to {4:x} there",
      "A name in the wrong leaf is listed, but cannot be opened.");

  private final Text text;

  DirectoryProblem(Risk risk, String message, String meaning) {
    text = new Text(risk, message, meaning);
  }

  @Override
  public Text text() {
    return text;
  }
}
