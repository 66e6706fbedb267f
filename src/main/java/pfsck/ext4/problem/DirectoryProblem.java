package pfsck.ext4.problem;

import static pfsck.ext4.problem.Value.CHILD;
import static pfsck.ext4.problem.Value.COUNT;
import static pfsck.ext4.problem.Value.DEPTH;
import static pfsck.ext4.problem.Value.EXPECTED;
import static pfsck.ext4.problem.Value.FLAGS;
import static pfsck.ext4.problem.Value.FOUND;
import static pfsck.ext4.problem.Value.HIGHEST;
import static pfsck.ext4.problem.Value.HOLDER;
import static pfsck.ext4.problem.Value.LEAST;
import static pfsck.ext4.problem.Value.LENGTH;
import static pfsck.ext4.problem.Value.LIMIT;
import static pfsck.ext4.problem.Value.LOGICAL;
import static pfsck.ext4.problem.Value.LOWEST;
import static pfsck.ext4.problem.Value.MOST;
import static pfsck.ext4.problem.Value.OFFSET;
import static pfsck.ext4.problem.Value.OTHER;
import static pfsck.ext4.problem.Value.ROOM;
import static pfsck.ext4.problem.Value.SIZE;
import static pfsck.ext4.problem.Value.TARGET;
import static pfsck.ext4.problem.Value.TOTAL;
import static pfsck.ext4.problem.Value.VERSION;

import java.util.List;

/**
 * Problems of directories: their blocks, entries, indexes and place in the tree. A finding about an
 * entry has the directory as its inode, the inode that the entry names as its TARGET, and its place
 * in the block as its OFFSET.
 */
public enum DirectoryProblem implements Problem {
  DIRECTORY_EMPTY(
      Risk.NAMES,
      "directory {inode} has size {size}, but no blocks",
      "The directory has no blocks. Even an empty one needs a block, for \".\" and \"..\".",
      SIZE),
  DIRECTORY_HOLE(
      Risk.NAMES,
      "directory {inode} lacks {count} block[s] from logical block {logical}",
      "Some of the directory's blocks are missing, and the entries that they held are lost.",
      LOGICAL,
      COUNT),
  DIRECTORY_TOO_LARGE(
      Risk.NAMES,
      "directory {inode} reaches logical block {logical}, but may have only {most} block[s]",
      "The directory has grown past 2 GiB, which needs the large_dir feature.",
      LOGICAL,
      MOST),
  DIRECTORY_UNWRITTEN(
      Risk.NAMES,
      "directory {inode} has {count} block[s] from logical block {logical} that [is|are] marked"
          + " unwritten",
      "Some of the directory's blocks are marked unwritten. They read as zeros, which is not a"
          + " valid directory block.",
      LOGICAL,
      COUNT),
  DIRECTORY_CHECKSUM_MISSING(
      Risk.NAMES,
      "block {block} of directory {inode} has no room for its checksum",
      "A block of entries lacks the 12-byte tail that holds its checksum, so the kernel refuses to"
          + " read it."),
  DIRECTORY_CHECKSUM_WRONG(
      Risk.NAMES,
      "block {block} of directory {inode} has checksum {found:x}, but its contents give"
          + " {expected:x}",
      "The block changed after it was written, or belongs to another directory.",
      FOUND,
      EXPECTED),
  ENTRY_LENGTH_INVALID(
      Risk.NAMES,
      "directory {inode} has an entry at offset {offset} with length {length} and a name of {size}"
          + " byte[s], with {room} byte[s] left for it",
      "The entry's length is not a multiple of four, does not hold its name, or passes the end of"
          + " the block. The entries after it cannot be found.",
      OFFSET,
      LENGTH,
      SIZE,
      ROOM),
  DOT_INVALID(
      Risk.NAMES,
      "directory {inode} does not begin with a \".\" that names itself: its first entry names inode"
          + " {target}",
      "The directory's first entry is damaged. It should be \".\", name the directory itself, and"
          + " have a zero byte after the name.",
      TARGET),
  DOT_DOT_INVALID(
      Risk.NAMES,
      "directory {inode} has no valid \"..\" as its second entry, which names inode {target}",
      "The directory's second entry is damaged. It should be \"..\", name an ordinary inode or the"
          + " root, and have a zero byte after the name.",
      TARGET),
  DOT_DOT_WRONG(
      Risk.NAMES,
      "the \"..\" of directory {inode} names inode {found}, but its parent is inode {expected}",
      "The directory's \"..\" does not name the directory that holds its entry.",
      FOUND,
      EXPECTED),
  ENTRY_EXTRA_DOT(
      Risk.NAMES,
      "{entry} is a second \".\" or \"..\", and names inode {target}",
      "An entry after the first two is named \".\" or \"..\".",
      TARGET,
      OFFSET),
  ENTRY_NAME_INVALID(
      Risk.NAMES,
      "{entry}, for inode {target}, has a name that this directory cannot hold",
      "The name is empty, or has a slash or a zero byte. An encrypted name is also invalid under 16"
          + " bytes, and one under strict case folding if it is not UTF-8.",
      TARGET,
      OFFSET),
  ENTRY_NAME_DUPLICATE(
      Risk.NAMES,
      "{entry}, for inode {target}, repeats the name of the entry for inode {other}",
      "Two entries have the same name, and only one of them can be reached.",
      TARGET,
      OFFSET,
      OTHER),
  ENTRY_INODE_INVALID(
      Risk.NAMES,
      "{entry} names inode {target}, which is reserved or beyond the last, {most}",
      "The entry names the root, one of the file system's own files, or a number that is out of"
          + " range.",
      TARGET,
      OFFSET,
      MOST),
  ENTRY_NAMES_FREE_INODE(
      Risk.NAMES,
      "{entry} names inode {target}, which is free",
      "The file's inode was cleared or freed while this name remained. The name will lead to"
          + " whatever file gets the inode next.",
      TARGET,
      OFFSET,
      HOLDER),
  ENTRY_NAMES_UNUSED_INODE(
      Risk.OVERWRITE,
      "{entry} names inode {target}, which group {holder} counts as never used",
      "Either the entry is wrong, or the group's descriptor hides inodes that are in use, which the"
          + " kernel may then zero.",
      TARGET,
      OFFSET,
      HOLDER),
  ENTRY_NAMES_VALUE_INODE(
      Risk.NAMES,
      "{entry} names inode {target}, which is marked as holding an attribute's value",
      "The entry names an inode that should be reached only through an attribute. The kernel"
          + " refuses to open it by name.",
      TARGET,
      OFFSET),
  ENTRY_TYPE_WRONG(
      Risk.NAMES,
      "{entry} gives inode {target} the type {found:none|file|directory|character device|block"
          + " device|pipe|socket|symlink}, but should give it the type"
          + " {expected:none|file|directory|character device|block device|pipe|socket|symlink}",
      "The entry and the inode disagree on the type of the file, and programs that walk a tree"
          + " trust the entry. Without the filetype feature, an entry should give no type.",
      TARGET,
      OFFSET,
      FOUND,
      EXPECTED),
  ENTRY_TYPE_MISSING(
      Risk.NONE,
      "{entry} gives no type for inode {target}",
      "The entry does not give its file's type. Programs then ask the inode, which is only slower.",
      TARGET,
      OFFSET),
  ENTRY_POLICY_MISMATCH(
      Risk.FILE,
      "{entry} is in an encrypted directory, but inode {target} is not encrypted in the same way",
      "A file, directory or symlink has another encryption policy than its directory, so the kernel"
          + " refuses to open it.",
      TARGET,
      OFFSET),
  DIRECTORY_HARD_LINK(
      Risk.NAMES,
      "{entry} is a second name for directory inode {target}, whose parent is inode {other}",
      "More than one entry names the directory. It should have exactly one name.",
      TARGET,
      OFFSET,
      OTHER),
  DIRECTORY_UNATTACHED(
      Risk.NAMES,
      "no entry names directory {inode}, whose \"..\" names inode {target}",
      "The directory and all under it are intact, but cannot be reached from the root.",
      TARGET),
  DIRECTORY_LOOP(
      Risk.NAMES,
      "directory {inode} is its own ancestor, through its parent, inode {target}",
      "Directories that hold one another in a ring cannot be reached from the root. The"
          + " lowest-numbered one is reported.",
      TARGET),
  LOST_FOUND_MISSING(
      Risk.NONE,
      "the root has no lost+found directory",
      "The root has no lost+found. A repair makes one if it needs a place for files that lost their"
          + " names."),
  INDEX_ROOT_INVALID(
      Risk.NAMES,
      "the index of directory {inode} has an invalid root: hash version {version}, {depth}"
          + " level[s], header of {length} byte[s], flags {flags:x}",
      "The root of the index, which says how names are hashed and how deep the index is, is"
          + " damaged. Names cannot be looked up without it.",
      VERSION,
      DEPTH,
      LENGTH,
      FLAGS),
  INDEX_COUNT_INVALID(
      Risk.NAMES,
      "index block {block} of directory {inode} has {count} entr[y|ies] and limit {limit}, but has"
          + " room for 1 to {most}",
      "The node's header does not fit its block.",
      COUNT,
      LIMIT,
      MOST),
  INDEX_CHECKSUM_WRONG(
      Risk.NAMES,
      "index block {block} of directory {inode} has checksum {found:x}, but its contents give"
          + " {expected:x}",
      "The node changed after it was written.",
      FOUND,
      EXPECTED),
  INDEX_OUT_OF_ORDER(
      Risk.NAMES,
      "the index of directory {inode} has hash {found:x} after {least:x} in logical block"
          + " {logical}",
      "The hashes in a node of the index do not rise. Lookups search a node by halves, so they can"
          + " miss names.",
      LOGICAL,
      FOUND,
      LEAST),
  INDEX_CHILD_INVALID(
      Risk.NAMES,
      "the index of directory {inode} leads from logical block {logical} to {child}, which is"
          + " beyond its {total} blocks, is reached twice, or is at the wrong depth",
      "The index leads to a block that is out of range, that it has already reached, or that is at"
          + " the wrong depth.",
      LOGICAL,
      CHILD,
      TOTAL),
  INDEX_MISSES_BLOCKS(
      Risk.NAMES,
      "the index of directory {inode} does not reach {count} of its blocks, the first being logical"
          + " block {logical}",
      "The index does not lead to some of the directory's blocks, so the names in them cannot be"
          + " looked up.",
      LOGICAL,
      COUNT),
  INDEX_HASH_MISPLACED(
      Risk.NAMES,
      "logical block {logical} of directory {inode} holds hashes {lowest:x} to {highest:x}, but the"
          + " index sends only {least:x} to {most:x} there",
      "A name lies in the wrong block for its hash. It is listed, but cannot be opened.",
      LOGICAL,
      LOWEST,
      HIGHEST,
      LEAST,
      MOST);

  private final Text text;

  DirectoryProblem(Risk risk, String message, String meaning, Value... values) {
    text = new Text(risk, message, meaning, List.of(values));
  }

  @Override
  public Text text() {
    return text;
  }
}
