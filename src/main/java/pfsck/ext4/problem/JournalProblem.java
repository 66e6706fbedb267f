package pfsck.ext4.problem;

import static pfsck.ext4.problem.Value.COUNT;
import static pfsck.ext4.problem.Value.EXPECTED;
import static pfsck.ext4.problem.Value.FLAGS;
import static pfsck.ext4.problem.Value.FOUND;
import static pfsck.ext4.problem.Value.LEAST;
import static pfsck.ext4.problem.Value.LENGTH;
import static pfsck.ext4.problem.Value.LINKS;
import static pfsck.ext4.problem.Value.LOGICAL;
import static pfsck.ext4.problem.Value.MAGIC;
import static pfsck.ext4.problem.Value.MODE;
import static pfsck.ext4.problem.Value.MOST;
import static pfsck.ext4.problem.Value.SIZE;
import static pfsck.ext4.problem.Value.TARGET;
import static pfsck.ext4.problem.Value.TOTAL;
import static pfsck.ext4.problem.Value.TRANSACTION;
import static pfsck.ext4.problem.Value.TYPE;

import java.util.List;

/** Problems of the journal, and of the superblock fields that refer to it. */
public enum JournalProblem implements Problem {
  JOURNAL_PENDING(
      Risk.NONE,
      "the journal holds {count} transaction[s] with {length} block[s], still to be replayed",
      "The file system was not unmounted. The next mount or repair replays the journal; the check"
          + " judged the file system as it will be then.",
      COUNT,
      LENGTH),
  JOURNAL_FAST_COMMITS_PENDING(
      Risk.NONE,
      "the journal holds {count} fast commit[s], still to be replayed",
      "Fast commits record changes to single files after the last whole transaction. The check"
          + " judged the file system as it will be once they are replayed.",
      COUNT),
  JOURNAL_PENDING_UNFLAGGED(
      Risk.NONE,
      "the journal's log starts at its block {logical}, but the superblock says that it is empty",
      "The journal has a log, but the needs_recovery flag is clear, as it always is in a backup"
          + " superblock. A check or a repair replays the log; a mount would discard it.",
      LOGICAL),
  JOURNAL_RECORDS_ERROR(
      Risk.NONE,
      "the journal records that the kernel gave it up with error {found}",
      "The kernel met an error and stopped writing. Any damage that it left is reported by itself."
          + " A mount or a repair moves the record to the superblock.",
      FOUND),
  JOURNAL_NOT_READ(
      Risk.NONE,
      "the journal is on another device, which was not read",
      "An external journal is read only when it is named with -j. That of a snapshot belongs to the"
          + " live volume and is never read; taking the snapshot empties it."),
  JOURNAL_UNUSED(
      Risk.NONE,
      "the superblock names a journal, but has_journal is off",
      "The superblock names a journal, but the has_journal feature is off, so the kernel does not"
          + " use it."),
  JOURNAL_DEVICE_STRAY(
      Risk.MOUNT,
      "the journal is {inode}, but the superblock also names device {found:x}",
      "The superblock gives a device number for a journal that is not external. The kernel does not"
          + " mount such a file system; a repair clears the number.",
      FOUND),
  JOURNAL_DEVICE_CHECKSUM_WRONG(
      Risk.MOUNT,
      "the header of the external journal has checksum {found:x}, but its contents give"
          + " {expected:x}",
      "The ext4 superblock at the start of the external journal has changed. The kernel does not"
          + " use such a journal.",
      FOUND,
      EXPECTED),
  JOURNAL_OLD_HEADER_NOT_BLANK(
      Risk.NONE,
      "the journal's superblock is of version 1, but has fields of version 2",
      "A journal of version 1 records features or users, which only version 2 has. They are"
          + " ignored."),
  JOURNAL_BOUNDS_ODD(
      Risk.MOUNT,
      "the journal's log runs from its block {least} to {most}, and has no room for a transaction",
      "The journal's log is too short, or starts in the wrong place. The kernel does not mount the"
          + " file system; a repair gives the log the whole journal.",
      LEAST,
      MOST),
  JOURNAL_VERSION_TOO_OLD(
      Risk.MOUNT,
      "the journal is of version 1, but the file system's features or mount options need version 2",
      "A journal of version 1 cannot have 64-bit block numbers, checksums, fast commits or revoke"
          + " records. A repair raises its version."),
  JOURNAL_FAST_COMMIT_ROOM_MISSING(
      Risk.MOUNT,
      "the journal has {length} blocks, but fast_commit needs it to have {least}",
      "The kernel sets part of the journal aside for fast commits, and too little would be left. A"
          + " repair makes that part smaller, or else turns fast_commit off.",
      LENGTH,
      LEAST),
  JOURNAL_INODE_DAMAGED(
      Risk.RECENT_WRITES,
      "{inode} cannot be loaded as the journal, but a copy of it can",
      "The journal's inode is damaged. The superblock keeps a copy of its map and size, and the log"
          + " may hold a copy of the whole inode. The check went by one of those."),
  JOURNAL_INODE_UNUSABLE(
      Risk.RECENT_WRITES,
      "{inode} cannot be the journal: it has mode {mode:o}, {links} link[s], flags {flags:x}, a"
          + " size of {size} block[s] and {length} block[s] before its first hole",
      "The journal's inode is not a regular, unencrypted file of 1024 blocks or more with no holes,"
          + " and the superblock has no usable backup of it.",
      MODE,
      LINKS,
      FLAGS,
      SIZE,
      LENGTH),
  JOURNAL_MISSING(
      Risk.RECENT_WRITES,
      "the superblock says that the journal is inode {target}, but inodes run from 1 to {most}",
      "The has_journal feature is on, but the superblock names neither a valid inode nor the UUID"
          + " of a device for the journal.",
      TARGET,
      MOST),
  JOURNAL_UUID_STRAY(
      Risk.TIDINESS,
      "the superblock has the UUID of an external journal that it does not use",
      "The superblock has an external journal's UUID, though the journal is internal or there is"
          + " none."),
  JOURNAL_RECOVERY_WITHOUT_JOURNAL(
      Risk.TIDINESS,
      "the superblock asks for the journal to be replayed, but there is none",
      "The needs_recovery flag is set on a file system that has no journal."),
  JOURNAL_USERS_WRONG(
      Risk.TIDINESS,
      "the journal says that it serves {count} file systems, not 1",
      "An internal journal says that it serves several file systems. It can serve only the one that"
          + " holds it.",
      COUNT),
  JOURNAL_HEADER_WRONG(
      Risk.RECENT_WRITES,
      "the journal starts with magic {magic:x} and block type {type}, not 0xc03b3998 and 3 or 4",
      "The journal does not start with its superblock, so nothing in it can be replayed.",
      MAGIC,
      TYPE),
  JOURNAL_CHECKSUM_WRONG(
      Risk.RECENT_WRITES,
      "the journal's superblock has checksum {found:x}, but its contents give {expected:x}",
      "The journal's superblock has changed since it was written, so nothing was replayed.",
      FOUND,
      EXPECTED),
  JOURNAL_FIELD_WRONG(
      Risk.RECENT_WRITES,
      "the journal's superblock gives {name} as {found}, but it must be from {least} to {most}",
      "The journal has another block size than the file system, two kinds of checksum, or a log"
          + " that does not lie within it. Nothing was replayed.",
      FOUND,
      LEAST,
      MOST),
  JOURNAL_COMMIT_DAMAGED(
      Risk.RECENT_WRITES,
      "transaction {transaction} has checksum {found:x}, but its contents give {expected:x}; the"
          + " replay stops before it",
      "A transaction that was committed does not match its checksum. It and all later ones are"
          + " lost.",
      TRANSACTION,
      FOUND,
      EXPECTED),
  JOURNAL_LOG_DAMAGED(
      Risk.RECENT_WRITES,
      "block {logical} of the journal, in transaction {transaction}, is damaged; nothing was"
          + " replayed",
      "A block that lists the blocks to write, or those not to write, is malformed or does not"
          + " match its checksum. Replaying the rest could overwrite files' data.",
      TRANSACTION,
      LOGICAL),
  JOURNAL_COPY_DAMAGED(
      Risk.RECENT_WRITES,
      "the copy of block {block} in transaction {transaction} has checksum {found:x}, but its"
          + " contents give {expected:x}",
      "A block in the journal has changed since it was written, and was not replayed.",
      TRANSACTION,
      FOUND,
      EXPECTED),
  JOURNAL_TARGET_OUTSIDE(
      Risk.RECENT_WRITES,
      "transaction {transaction} writes block {found}, but the device has {total} blocks",
      "A transaction writes a block outside its file system. That block was not replayed.",
      TRANSACTION,
      FOUND,
      TOTAL),
  JOURNAL_FAST_COMMIT_DIRECTORY_DAMAGED(
      Risk.NAMES,
      "block {block} of directory {inode}, which a fast commit changes, does not match its"
          + " checksum",
      "The block has changed since it was written, so one of its names may be wrong. The replay"
          + " writes the directory afresh, with the names as they are."),
  JOURNAL_FAST_COMMIT_UNUSABLE(
      Risk.RECENT_WRITES,
      "a fast commit's record of type {type} for inode {target} does not fit the file system",
      "A record with a valid checksum is malformed, or names an inode, a directory or blocks that"
          + " it cannot. It was not replayed.",
      TYPE,
      TARGET);

  private final Text text;

  JournalProblem(Risk risk, String message, String meaning, Value... values) {
    text = new Text(risk, message, meaning, List.of(values));
  }

  @Override
  public Text text() {
    return text;
  }
}
