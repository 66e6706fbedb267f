package pfsck.scrub.status;

import static org.assertj.core.api.Assertions.assertThat;
import static pfsck.check.report.Verdict.CLEAN;
import static pfsck.scrub.history.Scrubs.DATA;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import pfsck.base.host.KernelErrors;
import pfsck.check.report.Verdict;
import pfsck.scrub.config.Configs;
import pfsck.scrub.history.ErrorMark;
import pfsck.scrub.history.Identity;
import pfsck.scrub.history.Origin;
import pfsck.scrub.history.Scrubs;

/** How the kernel's errors, and a volume's new coverage, bear on its state. */
class KernelHealthTest {
  private Scrubs scrubs;

  @BeforeEach
  void start(@TempDir Path folder) {
    scrubs = new Scrubs(folder);
  }

  static KnownVolume troubled(Identity identity, KernelErrors errors, boolean stopped) {
    List<String> commands = stopped ? List.of("umount /srv/data") : List.of();
    KernelTrouble kernel = new KernelTrouble(errors, stopped, commands);
    return new KnownVolume(identity, KnownVolume.namesOf(identity), true, null, null, kernel, null);
  }

  static KernelErrors errors(long count, Instant first, Instant last) {
    return new KernelErrors(
        count,
        new KernelErrors.Entry(first, "EIO", 0, 0, ""),
        new KernelErrors.Entry(last, "EFSBADCRC", 12, 345, "ext4_lookup"));
  }

  private Health health(String config, KnownVolume subject) throws IOException {
    return new Health(
        List.of(subject), scrubs.history.read(), Configs.of(config), scrubs.run, scrubs.now);
  }

  private static void assertState(Health health, String state, int status) {
    assertThat(health.volumes).extracting(it -> it.state().label()).containsExactly(state);
    assertThat(health.level().exitStatus()).isEqualTo(status);
  }

  /** These records have no mark, like those of version 0.1.0, so their times decide. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          ''                 | 0     | false | ''                | kernel-errors | 1
          ''                 | 0     | false | exclude=/srv/data | kernel-errors | 1
          CLEAN              | 10    | false | ''                | kernel-errors | 1
          CLEAN              | -1    | false | ''                | kernel-errors | 1
          CLEAN              | -10   | false | ''                | clean         | 0
          CLEAN INCONCLUSIVE | -10   | false | ''                | kernel-errors | 1
          MINOR              | 10    | false | ''                | minor         | 1
          CORRUPT            | 10    | false | ''                | corrupt       | 2
          CORRUPT            | 10    | true  | ''                | corrupt       | 2
          MINOR              | 10    | true  | ''                | stopped       | 2
          CLEAN              | -10   | true  | exclude=/srv/data | stopped       | 2
          """)
  void judgesErrorsAgainstTheLastVerdict(
      String verdicts, int secondsAfter, boolean stopped, String config, String state, int status)
      throws IOException {
    for (String verdict : verdicts.isEmpty() ? new String[0] : verdicts.split(" ", -1)) {
      scrubs.add(DATA, Verdict.valueOf(verdict));
    }
    Instant time = scrubs.now.plusSeconds(secondsAfter);
    Health health = health(config, troubled(DATA, errors(2, time, time), stopped));
    assertState(health, state, status);
    String text = Format.TEXT.render(health);
    assertThat(text).contains("2 errors", "(EFSBADCRC) in inode 12 in block 345, at " + time);
    assertThat(text.contains("\nNote: /srv/data")).isEqualTo(status == 0);
    assertThat(text.contains("\n    umount /srv/data\n")).isEqualTo(stopped);
  }

  @Test
  void theErrorsThatFollowAStopAreNotBlamedOnTheDisk() {
    KernelErrors.Entry refused =
        new KernelErrors.Entry(Instant.EPOCH, "EIO", 0, 0, "ext4_journal_check_start");
    assertThat(KernelTrouble.describe(refused, Map.of()))
        .startsWith("a write after the journal had aborted (EIO)");
  }

  @Test
  void aMarkTellsNewErrorsFromOldWhateverTheClockSays() throws IOException {
    Instant future = Instant.ofEpochSecond(scrubs.now.getEpochSecond() + 99_999);
    KernelErrors seen = errors(3, future, future);
    scrubs.history.append(
        scrubs.next(DATA, CLEAN).by(Origin.scrub("journal", ErrorMark.of(seen))),
        List.of(),
        9,
        scrubs.warnings::add);
    assertState(health("", troubled(DATA, seen, false)), "clean", 0);

    Health more = health("", troubled(DATA, errors(5, future, future), false));
    assertThat(Format.TEXT.render(more)).contains("5 errors, 2 of them since", "  journal\n");
    assertThat(Format.JSON.render(more))
        .contains(
            "\"method\":\"journal\",\"stopped\":false,\"kernel_errors\":5,\"new_kernel_errors\":2,");
    assertThat(Format.NAGIOS.render(more))
        .startsWith("PFSCK WARNING - /srv/data (vg/data) has kernel errors | ")
        .contains(" 'vg/data kernel_errors'=5;");
    assertThat(Format.PROMETHEUS.render(more))
        .containsPattern("\npfsck_volume_kernel_errors\\{.*} 5\n");

    // e2fsck has cleared the record, and as many errors have come again.
    Instant later = future.plusSeconds(60);
    assertThat(
            health("", troubled(DATA, errors(3, later, later), false)).volumes.get(0).newErrors())
        .isEqualTo(3);
  }

  @ParameterizedTest
  @CsvSource({
    "9, '', pending, 0",
    "11, '', never-scrubbed, 1",
    "11, overdue-after=2w, pending, 0",
    "11, method=snapshot, not-covered, 0"
  })
  void aVolumeThatHasJustBecomeCoveredWarnsOnlyOnceItIsOverdue(
      int days, String config, String state, int status) throws IOException {
    Instant since = scrubs.now.minus(Duration.ofDays(days));
    KnownVolume partition =
        new KnownVolume(DATA, List.of("/"), true, null, "not on LVM", null, since);
    assertState(health(config, partition), state, status);
  }
}
