package pfsck.scrub.live;

import static org.assertj.core.api.Assertions.assertThat;
import static pfsck.check.report.Verdict.CLEAN;
import static pfsck.check.report.Verdict.INCONCLUSIVE;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_CHECKSUM_WRONG;
import static pfsck.scrub.live.JournalSource.MOST_ATTEMPTS;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import pfsck.base.io.Device;
import pfsck.check.report.Report;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.format.Superblock.Field;
import pfsck.ext4.journal.JournalSuperblock;
import pfsck.testing.Image;
import pfsck.testing.Scratch;

/** Forces each doubt on a real mount. None may become a verdict. */
class DoubtsIT {
  private static final String EXT4 = "-t ext4";
  private static final String EXT3 = "-t ext3";
  private static final int BLOCK = 4096;
  private static final int COMMIT = 2;

  private static void assertInconclusive(Report report, String... words) {
    assertThat(report.verdict()).as("%s", report).isEqualTo(INCONCLUSIVE);
    assertThat(report.findings()).isEmpty();
    assertThat(report.reason()).contains(words);
  }

  /** Holds the follower up while the kernel writes a whole lap, in the chosen checks. */
  private static final class Lapping extends Trial {
    private final Lock gate = new ReentrantLock();
    private final Mounted mounted;
    private final int times;

    Lapping(Mounted mounted, int times) {
      this.mounted = mounted;
      this.times = times;
    }

    @Override
    public Device aroundJournal(Device journal) {
      return new Forwarding(journal) {
        @Override
        void reading() {
          gate.lock();
          gate.unlock();
        }
      };
    }

    @Override
    void before(boolean first) throws IOException {
      gate.lock();
      try {
        for (int i = 0; checks <= times && i < 150; i++) {
          mounted.commit();
        }
      } finally {
        gate.unlock();
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {EXT4, EXT3})
  void aLapStartsItAgainAndThenEndsIt(String features) throws Exception {
    try (Mounted mounted = Mounted.of(features, "barrier=0")) {
      Trial once = new Lapping(mounted, 1);
      assertThat(once.run(mounted).verdict()).isEqualTo(CLEAN);
      assertThat(once.lines).singleElement().asString().contains("reused the journal");
      Trial always = new Lapping(mounted, MOST_ATTEMPTS);
      assertInconclusive(always.run(mounted), "after 4 attempts", "reused", "larger journal");
    }
  }

  @Test
  void aLapDuringTheLastCheckDoesNotMatter() throws Exception {
    try (Mounted mounted = Mounted.of(EXT4, "barrier=0")) {
      Lapping lapping = new Lapping(mounted, 1);
      Trial trial =
          new Trial() {
            @Override
            public Device aroundJournal(Device journal) {
              return lapping.aroundJournal(journal);
            }

            @Override
            void before(boolean first) throws IOException {
              if (first) {
                mounted.commit();
              } else {
                lapping.before(false);
              }
            }
          };
      assertThat(trial.run(mounted).verdict()).isEqualTo(CLEAN);
      assertThat(trial.use.attempts()).isEqualTo(1);
    }
  }

  @Test
  void theFirstCommitOfAMountStartsItAgain() throws Exception {
    try (Mounted mounted = new Mounted(Image.ext4(), "", null)) {
      Trial trial =
          new Trial() {
            @Override
            void before(boolean first) throws IOException {
              mounted.commit();
            }
          };
      assertThat(trial.run(mounted).verdict()).isEqualTo(CLEAN);
      assertThat(trial.lines).singleElement().asString().contains("the journal was empty");
    }
  }

  @Test
  void anAbortedJournalEndsIt() throws Exception {
    try (Mounted mounted = Mounted.of(EXT4, "errors=continue")) {
      Trial trial =
          new Trial() {
            @Override
            void after(boolean first) {
              mounted.remount("abort");
            }
          };
      assertInconclusive(trial.run(mounted), "aborted the journal", "pfsck repair");
      assertThat(trial.use.attempts()).isEqualTo(1);
      assertInconclusive(new Trial().run(mounted), "aborted the journal");
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anUnmountEndsItUnlessItIsMountedAgain(boolean again) throws Exception {
    try (Mounted mounted = Mounted.of(EXT4, "")) {
      Trial trial =
          new Trial() {
            @Override
            void after(boolean first) {
              if (checks == 1) {
                mounted.unmount();
              }
              if (checks == 1 && again) {
                mounted.mount();
              }
            }
          };
      Report report = trial.run(mounted);
      assertThat(trial.lines).first().asString().contains("was unmounted");
      if (again) {
        assertThat(report.verdict()).isEqualTo(CLEAN);
      } else {
        assertInconclusive(report, "was unmounted", "scrub it again");
      }
    }
  }

  /** Not every kernel lets us resize, so the logged superblock is changed. The guest does it. */
  @Test
  void aResizeStartsItAgain() throws Exception {
    try (Mounted mounted = Mounted.of(EXT3, "")) {
      Trial trial =
          new Trial() {
            @Override
            public Device aroundJournal(Device journal) {
              return new Forwarding(journal) {
                @Override
                void seen(long offset, ByteBuffer bytes) {
                  bytes.order(ByteOrder.LITTLE_ENDIAN);
                  for (int at = Superblock.OFFSET; at < bytes.limit(); at += BLOCK) {
                    if (checks == 1 && isSuperblock(bytes, at)) {
                      bytes.putInt(at + Field.BLOCKS.offset(), 16000);
                    }
                  }
                }
              };
            }

            @Override
            void before(boolean first) throws IOException {
              if (checks == 1) {
                // The kernel logs the superblock for the list of orphans.
                Files.delete(Files.createFile(mounted.point.resolve("orphan")));
                mounted.commit();
              }
            }

            @Override
            public Duration pauseAfter(int attempts) {
              checks++;
              return super.pauseAfter(attempts);
            }
          };
      assertThat(trial.run(mounted).verdict()).isEqualTo(CLEAN);
      assertThat(trial.lines).singleElement().asString().contains("was resized");
    }
  }

  private static boolean isSuperblock(ByteBuffer bytes, int at) {
    return new Superblock(bytes.slice(at, Superblock.SIZE)).hasMagic();
  }

  /** The offsets of the log's own blocks, oldest first. The first is the journal's superblock. */
  private static List<Long> headers(Image image) {
    List<Long> found = new ArrayList<>();
    for (long offset = 0; offset < image.size(); offset += BLOCK) {
      if (Integer.reverseBytes((int) image.u32(offset)) == JournalSuperblock.JOURNAL_MAGIC) {
        found.add(offset);
      }
    }
    return found;
  }

  @ParameterizedTest
  @CsvSource({
    "-t ext4, 2, 0", // the last transaction's descriptor
    "-t ext3, 2, 0",
    "-t ext3, 3, 0", // the commit block before it
    "-t ext4, 2, 100" // a tag
  })
  void aTransactionThatDoesNotParseEndsIt(String features, int fromEnd, int at) throws Exception {
    try (Mounted mounted = Mounted.of(features, "")) {
      mounted.commit();
      List<Long> headers = headers(mounted.image);
      mounted.image.flip(headers.get(headers.size() - fromEnd) + at);
      assertInconclusive(new Trial().run(mounted), "cannot read", "pfsck check");
    }
  }

  @Test
  void aLongGapInTheLogRaisesNoAlarm() throws Exception {
    Image damaged = Image.mke2fs("64M", "-t ext4 -b 4096 -J size=16").withFile("a");
    try (Mounted mounted = new Mounted(damaged.debugfs("sif a links_count 2"), "barrier=0", null)) {
      for (int i = 0; i < 200; i++) {
        mounted.commit();
      }
      List<Long> headers = headers(mounted.image);
      assertThat(headers.get(headers.size() - 3) - headers.get(3)).isGreaterThan(1100L * BLOCK);
      headers.subList(3, headers.size() - 2).forEach(mounted.image::flip);
      assertInconclusive(new Trial().run(mounted), "cannot read");
    }
  }

  @ParameterizedTest
  @CsvSource({"0, never finished", "-100, cannot read"}) // The last commit block, and an image.
  void aDamagedLogThatWaitsForItsReplayEndsIt(int at, String words) throws Exception {
    Image crashed;
    try (Mounted mounted = Mounted.of(EXT4, "")) {
      crashed = mounted.image.copy();
    }
    List<Long> headers = headers(crashed);
    long last = headers.get(headers.size() - 1);
    assertThat(crashed.read(last + 7, 1)).containsExactly(COMMIT);
    try (Mounted mounted = new Mounted(crashed.flip(last + at), "ro,noload", null)) {
      assertInconclusive(new Trial().run(mounted), words);
    }
  }

  @Test
  void aJournalThatCannotBeReadEndsIt() throws Exception {
    try (Mounted mounted = Mounted.of(EXT4, "")) {
      Trial trial =
          new Trial() {
            @Override
            public Device aroundJournal(Device journal) {
              int before = checks;
              return new Forwarding(journal) {
                @Override
                void reading() throws IOException {
                  if (checks > before) {
                    throw new IOException("Input/output error");
                  }
                }
              };
            }
          };
      assertInconclusive(trial.run(mounted), "cannot be read (Input/output error)");
    }
  }

  @Test
  void aDamagedJournalIsAVerdictOnlyWhileNothingWrites() throws Exception {
    try (Mounted mounted = Mounted.of(EXT4, "")) {
      mounted.image.flip(headers(mounted.image).get(0) + 100);
      assertThat(new Trial().run(mounted).counts()).containsKey(JOURNAL_CHECKSUM_WRONG);
      Trial busy =
          new Trial() {
            @Override
            void after(boolean first) throws IOException {
              mounted.commit();
            }
          };
      assertInconclusive(busy.run(mounted), "too damaged to follow");
    }
  }

  @Test
  void tooManyRoundsEndIt() throws Exception {
    try (Mounted mounted = Mounted.of(EXT4, "barrier=0")) {
      Trial trial =
          new Trial() {
            @Override
            public Judge around(Judge judge) {
              return (view, stage) -> {
                view.read(view.size() - ++checks * BLOCK, BLOCK);
                mounted.commit();
                return Report.notChecked("no round may count");
              };
            }
          };
      assertInconclusive(trial.run(mounted), "after 4 attempts", "no earlier one had read");
      assertThat(trial.checks).isEqualTo(40);
    }
  }

  @Test
  void withoutAJournalAnyWriteIsADoubt() throws Exception {
    try (Mounted mounted = Mounted.of("-t ext2", "")) {
      Files.writeString(mounted.point.resolve("not yet written"), "data");
      Report quiet = new Trial().run(mounted);
      assertThat(quiet.verdict()).as("%s", quiet).isEqualTo(CLEAN);
      Trial trial =
          new Trial() {
            @Override
            void after(boolean first) throws IOException {
              Files.createFile(mounted.point.resolve("only in memory " + checks));
            }
          };
      assertInconclusive(trial.run(mounted), "no journal to follow", "tune2fs -j");

      Path counting = Path.of("/sys/block", mounted.volume().device().name(), "queue/iostats");
      String before = Files.readString(counting);
      try {
        Files.writeString(counting, "0");
        assertInconclusive(trial.run(mounted), "does not count", "iostats");
      } finally {
        Files.writeString(counting, before);
      }
    }
  }

  @Test
  void aReadOnlyMountIsCheckedAsItLiesUntilItIsWritable() throws Exception {
    try (Mounted mounted = Mounted.of(EXT4, "ro")) {
      Trial still = new Trial();
      assertThat(still.run(mounted).verdict()).isEqualTo(CLEAN);
      assertThat(still.use).isEqualTo(JournalUse.ATTEMPT.plus(JournalUse.CHECK));
      Trial trial =
          new Trial() {
            @Override
            void before(boolean first) throws IOException {
              mounted.remount("rw");
              mounted.commit();
            }
          };
      assertThat(trial.run(mounted).verdict()).isEqualTo(CLEAN);
      assertThat(trial.lines).singleElement().asString().contains("began to write");
      assertThat(trial.use.transactions()).isPositive();
    }
  }

  @Test
  void aSpoolWithoutRoomEndsItBeforeTheDiskIsFull() throws Exception {
    try (Mounted mounted = Mounted.of(EXT4, "")) {
      Trial trial =
          new Trial() {
            @Override
            public long memory() {
              return 0;
            }
          };
      trial.spool = mounted.point;
      assertInconclusive(trial.run(mounted), mounted.point + ": only", "is free", "spool-dir");
      trial.spool = Scratch.path(".absent");
      assertInconclusive(trial.run(mounted), ".absent: ", "spool-dir");
    }
  }
}
