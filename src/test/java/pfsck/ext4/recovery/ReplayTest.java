package pfsck.ext4.recovery;

import static org.assertj.core.api.Assertions.assertThat;
import static pfsck.differential.Structure.JOURNAL_SUPERBLOCK;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_COMMIT_DAMAGED;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_INODE_DAMAGED;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_PENDING;
import static pfsck.ext4.recovery.Logs.BLOCK;
import static pfsck.ext4.recovery.Logs.fill;
import static pfsck.testing.Checked.check;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.lifecycle.AfterTry;
import net.jqwik.api.lifecycle.BeforeTry;
import pfsck.differential.Damage;
import pfsck.ext4.problem.Problem;
import pfsck.testing.E2fsck;
import pfsck.testing.Image;

class ReplayTest {
  /** Twelve free blocks, which the logs write to. */
  private static final long TARGET = 16_000;

  private static final int TARGETS = 12;

  private Image image;

  @BeforeTry
  void format() {
    image = Image.ext4();
  }

  @AfterTry
  void delete() {
    image.close();
  }

  @Property(tries = 60, seed = "1")
  void leavesTheNewestCommittedCopyThatIsNotRevoked(
      @ForAll @IntRange(max = 3) int version, @ForAll boolean wide, @ForAll Random random) {
    int start = random.nextBoolean() ? 1 : LogWriter.LENGTH - 1 - random.nextInt(20);
    int sequence = random.nextBoolean() ? random.nextInt() : -random.nextInt(4);
    LogWriter log = new LogWriter(image, version, wide, false, start, sequence);
    ByteBuffer expected = ByteBuffer.allocate(TARGETS * BLOCK);
    for (int left = random.nextInt(6); left >= 0; left--) {
      Map<Long, byte[]> blocks = new TreeMap<>(Map.of(TARGET, fill(left, BLOCK)));
      List<Long> revoked = new ArrayList<>();
      for (long block = TARGET + 1; block < TARGET + TARGETS; block++) {
        ByteBuffer bytes = ByteBuffer.wrap(fill(1 + random.nextInt(255), BLOCK));
        switch (random.nextInt(8)) {
          case 0 -> revoked.add(block);
          case 1 -> blocks.put(block, bytes.putInt(LogWriter.MAGIC).array());
          case 2, 3 -> blocks.put(block, bytes.array());
          default -> {}
        }
      }
      log.revoke(revoked);
      log.blocks(blocks);
      if (left > 0) {
        log.commit(1);
        revoked.forEach(block -> expected.put((int) (block - TARGET) * BLOCK, new byte[BLOCK]));
        blocks.forEach((block, bytes) -> expected.put((int) (block - TARGET) * BLOCK, bytes));
      }
    }
    try (Recovered ours = Recovered.from(image);
        Recovered again = Recovered.from(ours.image())) {
      assertThat(ours.problems()).containsExactly(JOURNAL_PENDING);
      assertThat(ours.image().read(TARGET * BLOCK, TARGETS * BLOCK)).isEqualTo(expected.array());
      assertThat(again.problems()).isEmpty();
      assertThat(E2fsck.run(image, "-p", "-E", "journal_only")).matches(E2fsck::isClean);
      assertThat(image.read(TARGET * BLOCK, TARGETS * BLOCK)).isEqualTo(expected.array());
    }
  }

  @Example
  void takesATornLastAsyncCommitForTheEndOfTheLog() {
    tornCommit(true, 2);
    assertReplays(1, JOURNAL_PENDING);
  }

  @Example
  void takesATornAsyncCommitForDamageIfAnotherFollows() {
    tornCommit(true, 2).commit(3);
    assertReplays(1, JOURNAL_PENDING, JOURNAL_COMMIT_DAMAGED);
  }

  @Example
  void stopsBeforeATransactionWhoseBlocksDoNotMatchItsSum() {
    tornCommit(false, 2);
    assertReplays(1, JOURNAL_PENDING, JOURNAL_COMMIT_DAMAGED);
  }

  @Example
  void takesAnOlderCommitThatDoesNotMatchForALeftover() {
    tornCommit(false, 0);
    assertReplays(1, JOURNAL_PENDING);
  }

  @Example
  void acceptsACommitOfWhichOnlyTheFirstSectorWasWritten() {
    LogWriter log = new LogWriter(image, 3, true, false, 1, 5);
    log.blocks(Map.of(TARGET, fill(4, BLOCK)));
    image.flip(log.commit(1) + 600);
    assertReplays(4, JOURNAL_PENDING);
  }

  @Example
  void endsInALogThatIsOneEndlessTransaction() {
    LogWriter log = new LogWriter(image, 0, false, false, 1, 5);
    for (int i = 1; i < LogWriter.LENGTH; i++) {
      log.revoke(List.of());
    }
    assertReplays(0, JOURNAL_PENDING);
  }

  @Example
  void refusesAnUnknownFeature() {
    Damage.to(image).at(JOURNAL_SUPERBLOCK).set("feature_incompat", 0x100);
    assertThat(check(image)).isInconclusive("incompat 0x100");
  }

  @Example
  void replaysAJournalWhoseInodeOnlyTheLogHas() {
    long offset = image.inodeOffset("<8>");
    LogWriter log = new LogWriter(image, 3, true, false, 1, 5);
    log.blocks(Map.of(offset / BLOCK, image.read(offset / BLOCK * BLOCK, BLOCK)));
    log.commit(1);
    assertThat(check(image.write(offset, new byte[256])))
        .hasExactly(JOURNAL_PENDING, JOURNAL_INODE_DAMAGED);
  }

  /** Two transactions under checksum version 1, of which the second's block has changed. */
  private LogWriter tornCommit(boolean async, long time) {
    LogWriter log = new LogWriter(image, 1, false, async, 1, 5);
    log.blocks(Map.of(TARGET, fill(1, BLOCK)));
    log.commit(1);
    image.flip(log.blocks(Map.of(TARGET, fill(2, BLOCK))));
    log.commit(time);
    return log;
  }

  private void assertReplays(int value, Problem... problems) {
    try (Recovered ours = Recovered.from(image)) {
      assertThat(ours.problems()).containsExactlyInAnyOrder(problems);
      assertThat(ours.image().read(TARGET * BLOCK, BLOCK)).isEqualTo(fill(value, BLOCK));
    }
  }
}
