package pfsck.ext4.problem;

import static pfsck.ext4.problem.Value.CHILD;
import static pfsck.ext4.problem.Value.COUNT;
import static pfsck.ext4.problem.Value.EXPECTED;
import static pfsck.ext4.problem.Value.FOUND;
import static pfsck.ext4.problem.Value.FOUND_COUNT;
import static pfsck.ext4.problem.Value.FOUND_SIZE;
import static pfsck.ext4.problem.Value.ID;
import static pfsck.ext4.problem.Value.LOGICAL;
import static pfsck.ext4.problem.Value.MOST;
import static pfsck.ext4.problem.Value.PART;
import static pfsck.ext4.problem.Value.SIZE;
import static pfsck.ext4.problem.Value.TARGET;
import static pfsck.ext4.problem.Value.TOTAL;
import static pfsck.ext4.problem.Value.TYPE;
import static pfsck.ext4.problem.Value.VERSION;

import java.util.List;

/** Problems of the quota files. Each has the quota's TYPE among its values. */
public enum QuotaProblem implements Problem {
  QUOTA_INODE_WRONG(
      Risk.MOUNT,
      "the superblock says that the {name} quota file is inode {target}, which cannot hold one",
      "The inode that the superblock names as a quota file has no links, or has the wrong number."
          + " That is 3 for users, 4 for groups, and an ordinary inode for projects.",
      TYPE,
      TARGET),
  QUOTA_HEADER_WRONG(
      Risk.MOUNT,
      "the {name} quota file has version {version} and {size} byte[s], not version 1 and a"
          + " whole header",
      "The quota file's header is cut short, or gives another format than vfsv1. With the quota"
          + " feature the kernel loads no other.",
      TYPE,
      VERSION,
      SIZE),
  QUOTA_MAGIC_WRONG(
      Risk.MOUNT,
      "the {name} quota file has magic {found:x}, not {expected:x}",
      "The quota file has the wrong magic number, and the kernel does not load it. Its entries were"
          + " read and compared all the same.",
      TYPE,
      FOUND,
      EXPECTED),
  QUOTA_SIZE_WRONG(
      Risk.MOUNT,
      "the {name} quota file records {found} KiB, but has {expected}",
      "The quota file's header counts another number of blocks, of 1 KiB each, than the file has.",
      TYPE,
      FOUND,
      EXPECTED),
  QUOTA_FILE_TOO_LARGE(
      Risk.TIDINESS,
      "the {name} quota file has a size of {size} bytes, but can have at most {most}",
      "The quota file's inode records a size of over 2 GiB. The kernel ignores that, but e2fsck"
          + " cannot read such a file.",
      TYPE,
      SIZE,
      MOST),
  QUOTA_REFERENCE_OUTSIDE(
      Risk.SPACE,
      "block {logical} of the {name} quota file refers to its block {child}, but it has {total}",
      "The tree of ids or a list of free space leads outside the quota file. Limits behind that"
          + " reference cannot be read.",
      TYPE,
      LOGICAL,
      CHILD,
      TOTAL),
  QUOTA_TREE_INVALID(
      Risk.SPACE,
      "block {logical} of the {name} quota file {part:is reached twice|lacks an id that the tree"
          + " leads to it for|has a link or a count that is out of range|is listed as having room,"
          + " but is in use}",
      "The quota file's tree or its lists of free space are damaged. The kernel fails when it next"
          + " looks up or adds an id there, so that its owner cannot write.",
      TYPE,
      LOGICAL,
      PART),
  QUOTA_ENTRY_MISPLACED(
      Risk.SPACE,
      "the {name} quota of id {id} is in the file's block {found}, but the tree leads to block"
          + " {expected}",
      "The tree of ids does not lead to an id's entry. The kernel then takes that id to use"
          + " nothing.",
      TYPE,
      ID,
      FOUND,
      EXPECTED),
  QUOTA_ENTRY_MISSING(
      Risk.SPACE,
      "there is no {name} quota entry for id {id}, which has {size} byte[s] in {count} inode[s]",
      "An id owns inodes, but has no entry in the quota file.",
      TYPE,
      ID,
      SIZE,
      COUNT),
  QUOTA_USAGE_WRONG(
      Risk.SPACE,
      "the {name} quota of id {id} records {found_size} byte[s] in {found_count} inode[s], but its"
          + " files have {size} byte[s] in {count} inode[s]",
      "The usage that is recorded for an id differs from the sum over its inodes, so limits are"
          + " enforced against the wrong figure.",
      TYPE,
      ID,
      FOUND_SIZE,
      FOUND_COUNT,
      SIZE,
      COUNT);

  private final Text text;

  QuotaProblem(Risk risk, String message, String meaning, Value... values) {
    text = new Text(risk, message, meaning, List.of(values));
  }

  @Override
  public Text text() {
    return text;
  }
}
