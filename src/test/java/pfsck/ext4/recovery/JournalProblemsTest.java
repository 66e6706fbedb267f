package pfsck.ext4.recovery;

import static pfsck.differential.Structure.JOURNAL_COMMIT;
import static pfsck.differential.Structure.JOURNAL_DATA;
import static pfsck.differential.Structure.JOURNAL_REVOKE;
import static pfsck.differential.Structure.JOURNAL_SUPERBLOCK;
import static pfsck.differential.Structure.JOURNAL_TAG3;
import static pfsck.differential.Structure.JOURNAL_TAIL;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_BOUNDS_ODD;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_CHECKSUM_WRONG;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_COMMIT_DAMAGED;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_COPY_DAMAGED;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_DEVICE_CHECKSUM_WRONG;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_DEVICE_STRAY;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_FAST_COMMITS_PENDING;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_FAST_COMMIT_DIRECTORY_DAMAGED;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_FAST_COMMIT_UNUSABLE;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_FIELD_WRONG;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_HEADER_WRONG;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_INODE_DAMAGED;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_INODE_UNUSABLE;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_LOG_DAMAGED;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_MISSING;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_NOT_READ;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_OLD_HEADER_NOT_BLANK;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_PENDING;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_PENDING_UNFLAGGED;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_RECORDS_ERROR;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_RECOVERY_WITHOUT_JOURNAL;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_TARGET_OUTSIDE;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_UNUSED;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_USERS_WRONG;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_UUID_STRAY;
import static pfsck.ext4.problem.SuperblockProblem.KERNEL_RECORDED_ERRORS;
import static pfsck.ext4.recovery.Logs.pending;
import static pfsck.testing.Image.ext2;
import static pfsck.testing.Image.ext3;
import static pfsck.testing.Image.ext4;

import pfsck.check.state.CheckOptions;
import pfsck.differential.Damage;
import pfsck.ext4.recovery.Logs.FastCommit;
import pfsck.testing.Checked;
import pfsck.testing.Image;
import pfsck.testing.Provocations;

class JournalProblemsTest extends Provocations {
  private static final String V3 = "-c -v 3";

  @Override
  protected void define() {
    references();
    inode();
    header();
    log();
  }

  private void references() {
    provoke(JOURNAL_MISSING, () -> ext2().debugfs("feature has_journal", "ssv journal_inum 9999"))
        .saying("9999", "256");
    provoke(JOURNAL_UNUSED, () -> ext3().debugfs("feature -has_journal"));
    provoke(JOURNAL_DEVICE_STRAY, () -> ext4().debugfs("ssv journal_dev 0x801"))
        .saying("0x801")
        .refusedOnlyByKernel();
    provoke(JOURNAL_UUID_STRAY, () -> ext4().debugfs("ssv journal_uuid " + Image.UUID));
    provoke(JOURNAL_RECOVERY_WITHOUT_JOURNAL, () -> ext2().debugfs("feature needs_recovery"));
    provoke(JOURNAL_NOT_READ, ExternalJournalTest::fileSystem)
        .checkedBy(image -> Checked.check(image, CheckOptions::onSnapshot))
        .unlikeE2fsck("it stops when it cannot find the journal");
    provoke(JOURNAL_DEVICE_CHECKSUM_WRONG, ExternalJournalTest::fileSystem)
        .checkedBy(
            image ->
                ExternalJournalTest.checkWith(
                    image, ExternalJournalTest.journal().flip(1024 + 0x78)));
  }

  private void inode() {
    provoke(JOURNAL_INODE_DAMAGED, () -> ext4().debugfs("sif <8> links_count 0"));
    provoke(JOURNAL_INODE_DAMAGED, () -> ext4().debugfs("clri <8>")).when("it is zeroed");
    provoke(JOURNAL_INODE_DAMAGED, () -> ext3().debugfs("sif <8> block[IND] 0"))
        .when("it has a hole");
    provoke(
            JOURNAL_INODE_UNUSABLE,
            () -> ext4().debugfs("sif <8> links_count 0", "ssv jnl_backup_type 0"))
        .saying("0 links");
  }

  private void header() {
    provoke(JOURNAL_HEADER_WRONG, () -> header(ext4(), "magic", 5)).saying("0x5");
    provoke(JOURNAL_HEADER_WRONG, () -> header(ext4(), "blocktype", 1)).when("its type is another");
    provoke(JOURNAL_CHECKSUM_WRONG, () -> header(pending(ext4(), V3), "checksum", 1));
    provoke(JOURNAL_FIELD_WRONG, () -> header(ext4(), "blocksize", 4096)).saying("4096", "1024");
    provoke(JOURNAL_FIELD_WRONG, () -> header(ext4(), "maxlen", 1025)).when("it is too long");
    provoke(JOURNAL_FIELD_WRONG, () -> header(pending(ext4(), V3), "start", 1024))
        .when("the log starts outside it");
    provoke(JOURNAL_FIELD_WRONG, () -> header(pending(ext4(), V3), "feature_compat", 1))
        .when("it has two kinds of checksum");
    provoke(JOURNAL_FIELD_WRONG, () -> header(ext4(), "start", 5000))
        .when("a log that is not flagged starts outside it")
        .refusedOnlyByKernel();
    provoke(JOURNAL_BOUNDS_ODD, () -> header(pending(ext4(), V3), "first", 13))
        .when("there is a log")
        .with(JOURNAL_PENDING)
        .refusedOnlyByKernel();
    provoke(JOURNAL_USERS_WRONG, () -> header(ext4(), "nr_users", 2));
    provoke(JOURNAL_OLD_HEADER_NOT_BLANK, () -> header(ext3(), "blocktype", 3));
    provoke(JOURNAL_BOUNDS_ODD, () -> header(ext4(), "first", 0)).refusedOnlyByKernel();
    provoke(JOURNAL_RECORDS_ERROR, () -> header(ext4(), "errno", -5))
        .with(KERNEL_RECORDED_ERRORS)
        .saying("error 5");
  }

  private void log() {
    provoke(JOURNAL_PENDING, () -> pending(ext4(), V3)).saying("3 transactions", "3 blocks");
    provoke(JOURNAL_PENDING_UNFLAGGED, () -> pending(ext4(), V3).debugfs("feature -needs_recovery"))
        .with(JOURNAL_PENDING);
    provoke(
            JOURNAL_COMMIT_DAMAGED,
            () -> damaged().at(JOURNAL_COMMIT, -1).add("checksum", 1).image())
        .with(JOURNAL_PENDING)
        .saying("transaction 3");
    provoke(JOURNAL_LOG_DAMAGED, () -> damaged().at(JOURNAL_TAIL).add("checksum", 1).image())
        .with(JOURNAL_PENDING);
    provoke(JOURNAL_LOG_DAMAGED, () -> damaged().at(JOURNAL_REVOKE).set("count", 5000).image())
        .when("a revoke block is too long")
        .unlikeE2fsck("it drops the log with a message, and exits 0")
        .with(JOURNAL_PENDING);
    provoke(JOURNAL_COPY_DAMAGED, () -> damaged().at(JOURNAL_DATA).write("data", (byte) 9).image())
        .with(JOURNAL_PENDING);
    provoke(JOURNAL_TARGET_OUTSIDE, () -> damaged().at(JOURNAL_TAG3).set("blocknr", 16384).image())
        .with(JOURNAL_PENDING)
        .saying("block 16384")
        .unlikeE2fsck("it makes the image longer");
    provoke(JOURNAL_FAST_COMMITS_PENDING, () -> fastCommit().deleteRange(12, 100, 1).write())
        .with(JOURNAL_PENDING);
    provoke(
            JOURNAL_FAST_COMMIT_DIRECTORY_DAMAGED,
            () -> flipAName(fastCommit().link(2, "b", 12).write()))
        .with(JOURNAL_PENDING, JOURNAL_FAST_COMMITS_PENDING);
    provoke(JOURNAL_FAST_COMMIT_UNUSABLE, () -> fastCommit().link(2, "b", 9999).write())
        .with(JOURNAL_PENDING, JOURNAL_FAST_COMMITS_PENDING);
  }

  private static Image header(Image image, String field, long value) {
    return Damage.to(image).at(JOURNAL_SUPERBLOCK).set(field, value).image();
  }

  private static Image flipAName(Image image) {
    return image.flip(image.blockOf("/", 0) * 1024 + 52);
  }

  private static Damage damaged() {
    return Damage.to(pending(ext4(), V3));
  }

  private static FastCommit fastCommit() {
    return new FastCommit(ext4("-O fast_commit").withFile("a"), 0);
  }
}
