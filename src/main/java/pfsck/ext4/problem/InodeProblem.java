package pfsck.ext4.problem;

import static pfsck.ext4.problem.Value.COUNT;
import static pfsck.ext4.problem.Value.EXPECTED;
import static pfsck.ext4.problem.Value.FLAG;
import static pfsck.ext4.problem.Value.FLAGS;
import static pfsck.ext4.problem.Value.FOUND;
import static pfsck.ext4.problem.Value.HOLDER;
import static pfsck.ext4.problem.Value.LENGTH;
import static pfsck.ext4.problem.Value.LINKS;
import static pfsck.ext4.problem.Value.MODE;
import static pfsck.ext4.problem.Value.MOST;
import static pfsck.ext4.problem.Value.PART;
import static pfsck.ext4.problem.Value.SIZE;
import static pfsck.ext4.problem.Value.TARGET;
import static pfsck.ext4.problem.Value.TOTAL;
import static pfsck.ext4.problem.Value.VERSION;

import java.util.List;

/** Problems of an inode's own fields. */
public enum InodeProblem implements Problem {
  INODE_CHECKSUM_WRONG(
      Risk.FILE,
      "{inode} has checksum {found:x}, but its contents give {expected:x}",
      "The inode changed after it was written. The kernel refuses to open the file.",
      FOUND,
      EXPECTED),
  FREE_INODE_CHECKSUM_WRONG(
      Risk.TIDINESS,
      "{inode} is free and has checksum {found:x}, but its contents give {expected:x}",
      "Something wrote to a part of the inode table that holds no file.",
      FOUND,
      EXPECTED),
  INODE_MODE_INVALID(
      Risk.FILE,
      "{inode} has mode {mode:o}, which is no type of file",
      "The inode has links, but the type in its mode is none of the seven.",
      MODE),
  INODE_EXTRA_SIZE_INVALID(
      Risk.FILE,
      "{inode} has {found} byte[s] of extra fields, which is not a multiple of 4 up to {most}",
      "The size of the fields beyond the first 128 bytes does not fit the inode. The kernel refuses"
          + " to open the file.",
      FOUND,
      MOST),
  INODE_FRAGMENT_SET(
      Risk.TIDINESS,
      "{inode} has fragment address {found}, not 0",
      "The inode has a fragment address. Fragments were never implemented, so the field should be"
          + " zero.",
      FOUND),
  INODE_TRANSLATOR_OUTSIDE(
      Risk.TIDINESS,
      "{inode} has its translator in block {block}, but the file system has {total} blocks",
      "On a file system of the Hurd, an inode may name a block with its translator. This one names"
          + " a block that does not exist.",
      TOTAL),
  INODE_FLAG_NEEDS_FEATURE(
      Risk.FILE,
      "{inode} has flag {flag:x}, but the file system lacks the feature for it",
      "The inode is marked as using a feature that the superblock does not turn on: extents, inline"
          + " data, a hashed index, case folding, attribute values in inodes, or AFS inodes.",
      FLAG,
      MODE),
  INODE_FLAG_WRONG_FOR_TYPE(
      Risk.FILE,
      "{inode} has flag {flag:x}, which an inode of mode {mode:o} cannot have",
      "The inode has a flag that does not suit its type. Only a directory can be indexed or"
          + " case-folded, only an ordinary regular file can hold an attribute's value, a symlink"
          + " cannot be immutable or append-only, and a quota file cannot be encrypted.",
      FLAG,
      MODE),
  INODE_FLAGS_CONFLICT(
      Risk.FILE,
      "{inode} has flags {flags:x}, which say both that its data is inline and that it is in"
          + " extents",
      "The inode is marked as having both inline data and extents. The same 60 bytes cannot hold"
          + " both.",
      FLAGS),
  SPECIAL_FILE_FLAGS_ODD(
      Risk.NONE,
      "{inode} has flag {flag:x}, which means nothing with mode {mode:o}",
      "A device, pipe or socket is marked immutable or append-only, or a file without data"
          + " is marked as having it inline.",
      FLAG,
      MODE),
  SPECIAL_FILE_HAS_SIZE(
      Risk.TIDINESS,
      "{inode} is a device, pipe or socket, and has size {size}, not 0",
      "A device, pipe or socket records a size, though such files hold no data. If it has blocks"
          + " too, it was a file or a directory, and its mode is damaged.",
      SIZE),
  DELETION_TIME_SET(
      Risk.TIDINESS,
      "{inode} has {links} link[s], but has deletion time {found}, not 0",
      "The inode is in use, but has a deletion time. Only a deleted inode should have one.",
      FOUND,
      LINKS),
  DELETION_TIME_MISSING(
      Risk.TIDINESS,
      "{inode} has mode {mode:o} and no links, but no deletion time",
      "The file was deleted while open and never released, or its link count was zeroed.",
      MODE),
  ORPHAN_LINK_STRAY(
      Risk.TIDINESS,
      "{inode} points to inode {target} as the next orphan, but is not on the orphan list",
      "The inode is left over from an orphan list that was cut. The list runs through the deletion"
          + " times of inodes.",
      TARGET),
  OPEN_DELETED_FILE_ASSUMED(
      Risk.NONE,
      "{inode} is allocated and has no links; it was taken for an open deleted file, since without"
          + " a journal that cannot be told from a leak",
      "Only a file system with a journal lists its open deleted files. If this stays after the file"
          + " system is mounted afresh, the space is leaked and an offline repair frees it."),
  ROOT_NOT_DIRECTORY(
      Risk.FILE_SYSTEM,
      "the root inode has mode {mode:o} and {links} link[s], but must be a directory in use",
      "Inode 2, the root directory, is free or is not a directory, so the file system does not"
          + " mount.",
      MODE,
      LINKS),
  RESERVED_INODE_MODE_WRONG(
      Risk.TIDINESS,
      "reserved {inode} has mode {mode:o}, which does not suit its role",
      "One of the file system's own inodes has the wrong type. The journal, the quota files and the"
          + " orphan file should be regular files, and a reserved inode with no role should have no"
          + " mode.",
      MODE),
  RESERVED_INODE_NOT_EMPTY(
      Risk.SPACE,
      "reserved {inode} has no role on this file system, but has {links} link[s] and a block count"
          + " of {count}",
      "A reserved inode has links or blocks, though the feature that would use it is off.",
      LINKS,
      COUNT),
  RESIZE_INODE_INVALID(
      Risk.TIDINESS,
      "the resize inode does not map the reserved descriptor blocks: {part:its link count|its"
          + " extent or inline-data flag|one of its unused block pointers|the number of valid"
          + " pointers that it has to the list of those blocks|an entry in the list of those"
          + " blocks|an entry in a list of their backups} is {found}, but should be {expected}",
      "Inode 7 lists the blocks that are kept for growing the descriptor table, and their backups."
          + " The list is wrong, so the file system cannot be grown safely.",
      FOUND,
      EXPECTED,
      PART),
  BAD_BLOCKS_INODE_INVALID(
      Risk.TIDINESS,
      "the bad-blocks inode has mode {mode:o} and {links} link[s], or an owner, flags or"
          + " attributes; it should have none",
      "Inode 1 has a mode, links, an owner, flags or attributes. It should hold nothing but a list"
          + " of blocks.",
      MODE,
      LINKS),
  BAD_BLOCK_IN_METADATA(
      Risk.FILE_SYSTEM,
      "block {block} is listed as bad, but holds metadata of group {holder}",
      "A superblock, descriptor, bitmap or inode table that is in use lies on a block that is known"
          + " to be bad.",
      HOLDER),
  BAD_BLOCK_IN_BACKUP(
      Risk.NONE,
      "block {block} is listed as bad, and holds a backup superblock or spare descriptors in group"
          + " {holder}",
      "One of several backups lies on a block that is known to be bad.",
      HOLDER),
  SIZE_TOO_SMALL(
      Risk.FILE,
      "{inode} has size {size}, but its written blocks end at byte {expected}",
      "Data lies beyond the end of the file, where it cannot be read.",
      SIZE,
      EXPECTED),
  SIZE_TOO_LARGE(
      Risk.FILE,
      "{inode} has size {size}, but on this file system such a file can have at most {most}",
      "The inode records a size that no file of its kind can have.",
      SIZE,
      MOST),
  SIZE_NEEDS_LARGE_FILE(
      Risk.TIDINESS,
      "{inode} has size {size}, but without the large_file feature the most is {most}",
      "A file has 2 GiB or more, but the large_file feature is off. The kernel turns it on when it"
          + " makes such a file.",
      SIZE,
      MOST),
  DIRECTORY_SIZE_WRONG(
      Risk.NAMES,
      "directory {inode} has size {size}, but holds {expected} byte[s]",
      "The directory's size differs from that of its blocks, or of its inline data.",
      SIZE,
      EXPECTED),
  BLOCK_COUNT_WRONG(
      Risk.SPACE,
      "{inode} has a block count of {found}, but its blocks come to {expected}",
      "The inode's block count, in units of 512 bytes, differs from the blocks that it owns. du and"
          + " quotas go by that count.",
      FOUND,
      EXPECTED),
  SYMLINK_INVALID(
      Risk.FILE,
      "symlink {inode} has size {size}, but holds a target of {length} byte[s]",
      "The symlink's target is empty, is not as long as its size says, or does not lie in the inode"
          + " or in one block.",
      SIZE,
      LENGTH),
  INLINE_DATA_MISSING(
      Risk.FILE,
      "{inode} has inline data of size {size}, but not the attribute that goes with it",
      "The inline file lacks its system.data attribute, which holds what does not fit in the first"
          + " 60 bytes.",
      SIZE),
  VERITY_DATA_MISSING(
      Risk.FILE,
      "{inode} has the verity flag {flag:x}, but no extent after its end for the hashes",
      "A verity file keeps its hashes past its end. The kernel refuses to open one that has none. A"
          + " repair clears the flag.",
      FLAG),
  ENCRYPTION_POLICY_MISSING(
      Risk.FILE,
      "{inode} is marked encrypted, but has no encryption policy",
      "The attribute that names the file's key is gone, so the file cannot be decrypted."),
  ENCRYPTION_POLICY_INVALID(
      Risk.FILE,
      "{inode} has an encryption policy of {size} byte[s], which does not suit its version,"
          + " {version}",
      "The policy has the wrong length. One of version 1 has 28 bytes, and one of version 2 has"
          + " 40.",
      SIZE,
      VERSION),
  INODE_UNATTACHED(
      Risk.NAMES,
      "{inode} records {found} link[s], but no entry names it",
      "The file is intact, but has lost its name.",
      FOUND,
      EXPECTED),
  LINK_COUNT_WRONG(
      Risk.SPACE,
      "{inode} records {found} link[s], but {expected} [entry names|entries name] it",
      "The count is too high, so the file's space will not be freed when its last name goes.",
      FOUND,
      EXPECTED),
  LINK_COUNT_TOO_LOW(
      Risk.NAMES,
      "{inode} records {found} link[s], but {expected} [entry names|entries name] it",
      "The count is too low, so the file will be freed while a name still leads to it.",
      FOUND,
      EXPECTED),
  LINK_COUNT_NEEDS_DIR_NLINK(
      Risk.TIDINESS,
      "directory {inode} has {links} link[s], but without the dir_nlink feature the most is {most}",
      "The directory has more subdirectories than a link count can hold, but the dir_nlink feature"
          + " is off.",
      LINKS,
      MOST);

  private final Text text;

  InodeProblem(Risk risk, String message, String meaning, Value... values) {
    text = new Text(risk, message, meaning, List.of(values));
  }

  @Override
  public Text text() {
    return text;
  }
}
