package pfsck.scrub.status;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static pfsck.check.report.Verdict.CLEAN;
import static pfsck.check.report.Verdict.CORRUPT;
import static pfsck.check.report.Verdict.INCONCLUSIVE;
import static pfsck.scrub.history.Scrubs.COPY;
import static pfsck.scrub.history.Scrubs.DATA;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.ZoneOffset;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import pfsck.base.text.Json;
import pfsck.check.report.Verdict;
import pfsck.scrub.config.Configs;
import pfsck.scrub.config.VolumePattern;
import pfsck.scrub.history.Identity;
import pfsck.scrub.history.ProgressFile;
import pfsck.scrub.history.Scrubs;

class HealthTest {
  static final Identity HOSTILE =
      new Identity(Scrubs.UUID, "vg/data", "LVM-data", "/srv/a\"b\\c\nd|e='f' <é>\033[2J");

  private Scrubs scrubs;

  @BeforeEach
  void start(@TempDir Path folder) {
    scrubs = new Scrubs(folder);
  }

  static KnownVolume subject(Identity identity, boolean mounted) {
    return new KnownVolume(identity, KnownVolume.namesOf(identity), mounted, null);
  }

  private Health health(String config, KnownVolume... subjects) throws IOException {
    return new Health(
        List.of(subjects), scrubs.history.read(), Configs.of(config), scrubs.run, scrubs.now);
  }

  private Health health() throws IOException {
    return health("", subject(DATA, true));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          ''                         | 0   | true  | ''                    | never-scrubbed | 1
          CLEAN                      | 9   | true  | ''                    | clean          | 0
          CLEAN                      | 11  | true  | ''                    | overdue        | 1
          CLEAN                      | -2  | true  | ''                    | overdue        | 1
          CLEAN                      | 11  | true  | overdue-after=2w      | clean          | 0
          CLEAN                      | 999 | true  | overdue-after=0       | clean          | 0
          MINOR                      | 0   | true  | ''                    | minor          | 1
          CORRUPT                    | 99  | true  | ''                    | corrupt        | 2
          CORRUPT INCONCLUSIVE       | 0   | true  | ''                    | corrupt        | 2
          MINOR INCONCLUSIVE         | 0   | true  | ''                    | minor          | 1
          CLEAN INCONCLUSIVE         | 0   | true  | ''                    | inconclusive   | 1
          INCONCLUSIVE               | 0   | true  | ''                    | inconclusive   | 1
          CORRUPT INCONCLUSIVE CLEAN | 0   | true  | ''                    | clean          | 0
          ''                         | 0   | true  | exclude=/srv/data     | excluded       | 0
          CORRUPT                    | 0   | true  | exclude=/srv/data     | corrupt        | 2
          CLEAN                      | 99  | false | ''                    | unmounted      | 0
          CLEAN                      | 99  | false | include-unmounted=yes | overdue        | 1
          CORRUPT                    | 0   | false | ''                    | corrupt        | 2
          """)
  void judgesAVolume(
      String verdicts, int daysLater, boolean mounted, String config, String state, int status)
      throws IOException {
    for (String verdict : verdicts.isEmpty() ? new String[0] : verdicts.split(" ", -1)) {
      scrubs.add(DATA, Verdict.valueOf(verdict));
    }
    scrubs.now = scrubs.now.plus(Duration.ofDays(daysLater));
    Health health = health(config, subject(DATA, mounted));
    assertThat(health.volumes).extracting(it -> it.state().label()).containsExactly(state);
    assertThat(health.level().exitStatus()).isEqualTo(status);
    assertThat(Format.TEXT.render(health).contains("Next: ")).isEqualTo(status != 0);
  }

  @ParameterizedTest
  @CsvSource({
    "CLEAN,CLEAN,0,3",
    "CORRUPT,CLEAN,0,2",
    "CORRUPT,CLEAN,1,1",
    "CLEAN,CORRUPT,1,2",
    "CORRUPT,INCONCLUSIVE,1,3"
  })
  void anUnreadableRecordIsNeverTakenForHealth(
      Verdict first, Verdict second, int spoiled, int status) throws IOException {
    scrubs.add(DATA, first, second).spoil(spoiled);
    assertThat(health().level().exitStatus()).isEqualTo(status);
    assertThat(Format.TEXT.render(health())).contains("cannot read " + scrubs.state);
  }

  @Test
  void whatIsNotCoveredIsListedAndIsNoWarning() throws IOException {
    Identity root = new Identity(null, "/dev/sda1", null, "/");
    scrubs.add(DATA, CLEAN);
    scrubs.now = scrubs.now.plus(Duration.ofDays(3));
    Health health =
        health("", subject(DATA, true), new KnownVolume(root, List.of("/"), true, "not on LVM"));
    assertThat(Format.TEXT.render(health))
        .isEqualTo(
            """
            VOLUME     MOUNTED ON  STATE        LAST SCRUB  TOOK  METHOD
            vg/data    /srv/data   clean        3 days ago  1.5s  -
            /dev/sda1  /           not covered  -           -     -

            / (/dev/sda1): not covered: not on LVM
            Status: healthy (1 not covered, 1 clean)
            """);
  }

  @Test
  void aDamagedVolumeThatIsGoneStaysListed() throws IOException {
    scrubs.add(DATA, CORRUPT);
    assertThat(health("").tally()).isEqualTo("1 absent");
    assertThat(health("").level()).isEqualTo(Level.OK);
    scrubs.spoil(0);
    assertThat(health("").level()).isEqualTo(Level.WARNING);
  }

  @Test
  void showsARunningScrubAndAKilledOne() throws IOException {
    scrubs.add(DATA, CLEAN);
    Path file = scrubs.run.resolve("progress").resolve(DATA.volumeKey());
    byte[] left;
    try (ProgressFile.Writer writer = new ProgressFile.Writer(scrubs.run, DATA)) {
      writer.update(40);
      assertThat(Format.TEXT.render(health())).contains("running, 40%", "to go.");
      assertThat(Format.PROMETHEUS.render(health()))
          .containsPattern("pfsck_scrub_progress_ratio\\{.*} 0.40\n");
      assertThat(health().level()).isEqualTo(Level.OK);
      assertThat(noticesOfASnapshot()).isEmpty();
      left = Files.readAllBytes(file);
    }
    Files.write(file, left);
    assertThat(health().level()).isEqualTo(Level.WARNING);
    assertThat(Format.TEXT.render(health())).contains("was killed");
    assertThat(noticesOfASnapshot()).singleElement().asString().endsWith("run pfsck reap");
  }

  private List<String> noticesOfASnapshot() throws IOException {
    Health health = health();
    health.addSnapshots(List.of("vg/data.pfsck"));
    return health.notices;
  }

  @Test
  void narrowsToTargetsAndNeverCallsAnUnknownOneHealthy() throws IOException {
    scrubs.add(DATA, CLEAN).add(COPY, CORRUPT);
    Health health = health("", subject(DATA, true), subject(COPY, true));
    assertThat(health.level()).isEqualTo(Level.CRITICAL);
    health.narrowTo(List.of(VolumePattern.parse("/dev/mapper/vg-data")));
    assertThat(health.level()).isEqualTo(Level.OK);
    health.narrowTo(List.of(VolumePattern.parse("/srv/tpyo")));
    assertThat(health.level()).isEqualTo(Level.UNKNOWN);
  }

  @Test
  void namesStayTextInEveryFormat() throws IOException {
    scrubs.add(HOSTILE, CORRUPT, INCONCLUSIVE);
    Health health = health("", subject(HOSTILE, true));

    assertThat(Format.TEXT.render(health)).doesNotContain("\033", "\nd|");

    String nagios = Format.NAGIOS.render(health);
    assertThat(nagios).containsOnlyOnce("|").doesNotContain("\033", "<");
    String[] halves = nagios.lines().findFirst().orElseThrow().split(" \\| ", -1);
    assertThat(halves[0]).startsWith("PFSCK CRITICAL - /srv/a").endsWith("(vg/data) corrupt");
    assertThat(halves[1])
        .matches("(('[^'=]+'|\\w+)=[\\d.]+s?;;;0 ?)+")
        .contains("corrupt=1;", "'vg/data age'=3600s", "findings'=2;");

    Json volume =
        Json.parse(Format.JSON.render(health).getBytes(UTF_8)).list("volumes", Json.class).get(0);
    assertThat(volume.text("mount_point")).isEqualTo(HOSTILE.mountPoint());
    assertThat(volume.text("verdict")).isEqualTo("corrupt");

    assertThat(Format.PROMETHEUS.render(health))
        .contains("mountpoint=\"/srv/a\\\"b\\\\c\\nd|", "\npfsck_status 2\n");
  }

  @Test
  void listsTheNewestScrubsWithTheirFindings() throws IOException {
    scrubs.add(DATA, CLEAN, CLEAN, CORRUPT, INCONCLUSIVE).spoil(3);
    HistoryListing listing = new HistoryListing(scrubs.history.read().entries(), 2);
    StringWriter text = new StringWriter();
    listing.writeText(new PrintWriter(text), false, ZoneOffset.UTC);
    assertThat(text.toString())
        .matches(
            """
            STARTED .*
            [-\\d]+ [:\\d]+  vg/data  /srv/data +corrupt +1.5s  - +2 corrupt
              corrupt  [a-z-]+: /secret
              corrupt  [a-z-]+: 1 not listed
            .* inconclusive .*
              no space for a snapshot
            """);
    assertThat(listing.failures()).hasSize(1);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          run/systemd/system/x W/pfsck-scrub-all.timer W/e2scrub_all.timer | true  | e2scrub is scheduled too
          run/systemd/system/x W/pfsck-scrub-all.timer W/e2scrub_all.timer | false | ''
          run/systemd/system/x W/pfsck-scrub-all.timer                     | true  | ''
          run/systemd/system/x etc/cron.d/pfsck usr/sbin/cron              | false | systemctl enable
          usr/sbin/cron etc/cron.d/pfsck etc/cron.d/e2scrub_all            | true  | e2scrub is scheduled too
          etc/cron.d/pfsck                                                 | false | that takes cron
          """)
  void knowsWhatIsScheduled(String files, boolean periodic, String notice, @TempDir Path root)
      throws IOException {
    for (String name :
        files.replace("W", "etc/systemd/system/timers.target.wants").split(" ", -1)) {
      Files.createDirectories(root.resolve(name).getParent());
      Files.createFile(root.resolve(name));
    }
    List<String> notices = Schedules.notices(root, periodic);
    assertThat(notices).hasSize(notice.isEmpty() ? 0 : 1).allMatch(line -> line.contains(notice));
  }
}
