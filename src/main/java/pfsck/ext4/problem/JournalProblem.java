package pfsck.ext4.problem;

/** Problems of the journal, and of the superblock fields that refer to it. */
public enum JournalProblem implements Problem {
  JOURNAL_PENDING(
      Risk.NONE,
      "the journal holds {0} transactions with {1} blocks that wait to be replayed",
      "The file system was not unmounted. The next mount or repair replays the journal; the"
          + " check judged the file system as it will be then."),
  JOURNAL_FAST_COMMITS_PENDING(
      Risk.NONE,
      "the journal holds {0} fast commits that wait to be replayed",
      "Fast commits record changes to single files after the last whole transaction. The check"
          + " judged the file system as it will be once they are replayed."),
  JOURNAL_PENDING_UNFLAGGED(
      Risk.NONE,
      "the journal's log starts at its block {0}, but the superblock says that it is empty",
      "A journal with a log goes with the needs_recovery flag, which a backup superblock never"
          + " has. A check or a repair replays the log; a mount would discard it."),
  JOURNAL_RECORDS_ERROR(
      Risk.NONE,
      "the journal records that the kernel gave it up with error {0}",
      "The kernel met an error and stopped writing. Any damage that it left is reported by"
          + " itself. A mount or a repair moves the record to the superblock."),
  JOURNAL_NOT_READ(
      Risk.NONE,
      "the journal is on another device, which was not read",
      "An external journal is read only when it is named with -j. That of a snapshot belongs to"
          + " the live volume and is never read; taking the snapshot empties it."),
  JOURNAL_UNUSED(
      Risk.NONE,
      "the superblock names a journal, but has_journal is off",
      "The kernel uses a journal only under the has_journal feature."),
  JOURNAL_DEVICE_STRAY(
      Risk.NONE,
      "the journal is {inode}, but the superblock also names device {0:x}",
      "Only an external journal has a device number. The kernel does not mount a file system"
          + " that has both; a repair clears the number."),
  JOURNAL_DEVICE_CHECKSUM_WRONG(
      Risk.NONE,
      "the header of the external journal has checksum {0:x}, but its contents give {1:x}",
      "An external journal starts with an ext4 superblock, which only identifies it."),
  JOURNAL_OLD_HEADER_NOT_BLANK(
      Risk.NONE,
      "the journal's superblock is of version 1, but has fields of version 2",
      "A version 1 journal has no features and no users. The fields are ignored."),
  JOURNAL_BOUNDS_ODD(
      Risk.NONE,
      "the journal's log runs from its block {0} to {1}, and has no room for a transaction",
      "A log starts after the journal's superblock and takes about 1024 blocks or more. The"
          + " kernel does not mount the file system; a repair gives the log the whole journal."),
  JOURNAL_INODE_DAMAGED(
      Risk.RECENT_WRITES,
      "{inode} does not lead to the journal, but its backup in the superblock does",
      "The journal is a regular file with no holes that starts with its own superblock. The file"
          + " system's superblock keeps a copy of its map and size, and the check went by that."),
  JOURNAL_INODE_UNUSABLE(
      Risk.RECENT_WRITES,
      "{inode} cannot be the journal: it has mode {0:o}, {1} links, flags {2:x}, a size of {3}"
          + " blocks and {4} blocks before its first hole",
      "The journal is a regular, unencrypted file of 1024 blocks or more with no holes. The"
          + " superblock has no usable backup of it."),
  JOURNAL_MISSING(
      Risk.RECENT_WRITES,
      "the superblock says that the journal is inode {0}, but inodes run from 1 to {1}",
      "With has_journal, the superblock names the journal's inode or the UUID of its device."),
  JOURNAL_UUID_STRAY(
      Risk.TIDINESS,
      "the superblock has the UUID of an external journal that it does not use",
      "The UUID is set only with has_journal and no journal inode."),
  JOURNAL_RECOVERY_WITHOUT_JOURNAL(
      Risk.TIDINESS,
      "the superblock asks for the journal to be replayed, but there is none",
      "The needs_recovery flag is set only on a file system that has a journal."),
  JOURNAL_USERS_WRONG(
      Risk.TIDINESS,
      "the journal says that it serves {0} file systems, not 1",
      "A journal inside a file system serves only that one."),
  JOURNAL_HEADER_WRONG(
      Risk.RECENT_WRITES,
      "the journal starts with magic {0:x} and block type {1}, not 0xc03b3998 and 3 or 4",
      "A journal starts with its superblock. Without that, nothing in it can be replayed."),
  JOURNAL_CHECKSUM_WRONG(
      Risk.RECENT_WRITES,
      "the journal's superblock has checksum {0:x}, but its contents give {1:x}",
      "The journal's superblock has changed since it was written, so nothing was replayed."),
  JOURNAL_FIELD_WRONG(
      Risk.RECENT_WRITES,
      "the journal's superblock has {0} for {name}, outside {1} to {2}",
      "The journal has the file system's block size, one kind of checksum, and a log"
          + " that lies within it. Nothing was replayed."),
  JOURNAL_COMMIT_DAMAGED(
      Risk.RECENT_WRITES,
      "transaction {0} has checksum {1:x}, but its contents give {2:x}; the replay stops before"
          + " it",
      "A transaction that was committed does not match its checksum. It and all later ones are"
          + " lost."),
  JOURNAL_LOG_DAMAGED(
      Risk.RECENT_WRITES,
      "block {1} of the journal, in transaction {0}, is damaged; nothing was replayed",
      "A block that lists the blocks to write, or those not to write, is malformed or does not"
          + " match its checksum. Replaying the rest could overwrite files' data."),
  JOURNAL_COPY_DAMAGED(
      Risk.RECENT_WRITES,
      "the copy of block {block} in transaction {0} has checksum {1:x}, but its contents give"
          + " {2:x}",
      "A block in the journal has changed since it was written, and was not replayed."),
  JOURNAL_TARGET_OUTSIDE(
      Risk.RECENT_WRITES,
      "transaction {0} writes block {1}, but the device has {2} blocks",
      "A transaction writes only blocks of its own file system. This one was not replayed."),
  JOURNAL_FAST_COMMIT_UNUSABLE(
      Risk.RECENT_WRITES,
      "a fast commit's record of type {0} for inode {1} does not fit the file system",
      "A record with a valid checksum is malformed, or names an inode, a directory or blocks"
          + " that it cannot. It was not replayed.");

  private final Text text;

  JournalProblem(Risk risk, String message, String meaning) {
    text = new Text(risk, message, meaning);
  }

  @Override
  public Text text() {
    return text;
  }
}
