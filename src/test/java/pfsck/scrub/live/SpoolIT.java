package pfsck.scrub.live;

import static org.assertj.core.api.Assertions.assertThat;
import static pfsck.check.report.Verdict.CLEAN;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import pfsck.base.host.DiskCounters;
import pfsck.check.report.Report;
import pfsck.testing.Image;

/** What the spool of a real scrub holds, and where. */
class SpoolIT {
  private static final int DATA = 3 << 20;

  @Test
  @SuppressWarnings("try")
  void itCanLieOnTheBusyFileSystemThatIsScrubbed() throws Exception {
    try (Mounted mounted = Recipe.named("default").mount(image -> {});
        Churn churn = new Churn(mounted, "commits", 1, 500)) {
      Trial trial =
          new Trial() {
            @Override
            public long memory() {
              return 0;
            }

            @Override
            void after(boolean first) throws IOException {
              mounted.commit();
            }
          };
      trial.spool = Files.createDirectory(mounted.point.resolve("spool"));
      Report report = trial.run(mounted);
      assertThat(report.verdict()).as("%s", report).isEqualTo(CLEAN);
      assertThat(trial.use.checks()).isGreaterThan(1);
      assertThat(trial.use.spoolFileBytes()).isPositive();
      assertThat(trial.spool).isEmptyDirectory();
    }
  }

  @Test
  void journalledFileDataStaysOutAndMetadataThatLooksLikeItIsFetched() throws Exception {
    try (Mounted mounted = Mounted.of("-t ext4 -J size=16", "data=journal")) {
      Trial trial =
          new Trial() {
            @Override
            void after(boolean first) throws IOException {
              if (checks == 1) {
                Files.write(mounted.point.resolve("data"), Image.content("noise", DATA));
                Files.createSymbolicLink(
                    mounted.point.resolve("odd"), Path.of("line\n".repeat(30)));
              }
              mounted.commit();
            }
          };
      Report report = trial.run(mounted);
      assertThat(report.verdict()).as("%s", report).isEqualTo(CLEAN);
      assertThat(trial.use.checks()).as("one more, for the symlink").isEqualTo(3);
      assertThat(trial.use.spoolBytes()).isLessThan(DATA / 30);
    }
  }

  @Test
  void aSleepingFileSystemIsNotRecordedUntilItWakes() throws Exception {
    try (Mounted mounted = Mounted.of("-t ext4", "")) {
      mounted.freeze(); // This empties the journal.
      Trial asleep = new Trial();
      assertThat(asleep.run(mounted).verdict()).isEqualTo(CLEAN);
      assertThat(asleep.use.metadataBytes()).as("only the superblock").isEqualTo(4096);
      Trial woken =
          new Trial() {
            @Override
            void after(boolean first) throws IOException {
              mounted.thaw();
              mounted.commit();
            }
          };
      assertThat(woken.run(mounted).verdict()).isEqualTo(CLEAN);
      assertThat(woken.use.checks()).isEqualTo(3);
      assertThat(woken.use.attempts()).isEqualTo(1);
    }
  }

  @Test
  void mediaReadsFileDataOnceAndKeepsNone() throws Exception {
    try (Mounted mounted = Mounted.of("-t ext4", "")) {
      Files.write(mounted.point.resolve("data"), Image.content("noise", DATA));
      Mounted.run("sync", "--file-system", mounted.point.toString());
      long[] sectors = new long[3];
      Trial trial =
          new Trial() {
            @Override
            void before(boolean first) throws IOException {
              sectors[checks] = -DiskCounters.of(mounted.volume().device()).read();
            }

            @Override
            void after(boolean first) throws IOException {
              sectors[checks] += DiskCounters.of(mounted.volume().device()).read();
              mounted.commit();
            }
          };
      trial.media = true;
      assertThat(trial.run(mounted).verdict()).isEqualTo(CLEAN);
      assertThat(sectors[1] * 512).isGreaterThan(DATA + (4 << 20));
      // The follower's looks at the journal are counted too.
      assertThat(sectors[2] * 512).isLessThan(DATA);
      assertThat(trial.use.metadataBytes()).isLessThan(DATA / 10);
    }
  }
}
