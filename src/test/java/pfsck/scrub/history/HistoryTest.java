package pfsck.scrub.history;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static pfsck.check.report.Verdict.CLEAN;
import static pfsck.check.report.Verdict.CORRUPT;
import static pfsck.check.report.Verdict.INCONCLUSIVE;
import static pfsck.check.report.Verdict.MINOR;
import static pfsck.scrub.history.Scrubs.COPY;
import static pfsck.scrub.history.Scrubs.DATA;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import pfsck.base.text.Json;
import pfsck.check.report.Verdict;
import pfsck.ext4.problem.Severity;

class HistoryTest {
  private static final Path FIXTURE = Path.of("src/test/resources/pfsck/scrub/history/format-1");

  private Scrubs scrubs;
  private Path folder;

  @BeforeEach
  void start(@TempDir Path temporary) {
    scrubs = new Scrubs(temporary);
    folder = scrubs.state.resolve("history").resolve(Scrubs.UUID);
  }

  private List<Verdict> verdicts(Identity volume) throws IOException {
    return scrubs.past(volume).entries().stream().map(entry -> entry.record().verdict()).toList();
  }

  @Test
  void readsFormatOne() throws IOException {
    VolumeHistory past = new VolumeHistory(new History(FIXTURE, null).read().entries());
    assertThat(past.entries())
        .extracting(it -> it.record().verdict())
        .containsExactly(INCONCLUSIVE, CORRUPT, CLEAN);
    assertThat(past.inconclusiveInARow()).isEqualTo(1);
    assertThat(past.latest().reason()).startsWith("no space for a snapshot");
    ScrubRecord standing = past.standing();
    assertThat(standing.identity().uuid()).isEqualTo(Scrubs.UUID);
    assertThat(standing.identity().label()).isEqualTo("/srv/café x (vg/data)");
    assertThat(standing.finished()).isEqualTo(Instant.parse("2026-12-13T03:52:11.480Z"));
    assertThat(standing.count(Severity.CORRUPT)).isEqualTo(1);
    assertThat(History.findings(past.entries().get(1)).get(0).text("path")).isEqualTo("/dir");
  }

  @Test
  void readsAndWritesTheFieldsOfRepairsAndKernelErrors() throws IOException {
    List<RecordFile> entries =
        new History(FIXTURE.resolveSibling("format-1-repairs"), null).read().entries();
    ErrorMark one = new ErrorMark(1, Instant.parse("2026-12-24T10:23:39Z"));
    assertThat(entries)
        .extracting(it -> it.record().origin())
        .containsExactly(
            Origin.UNDO, Origin.repair(1, "1798107844-343"), Origin.scrub("journal", one));
    for (RecordFile entry : entries) {
      assertThat(entry.file())
          .content()
          .endsWith(entry.record().toJson().toString().substring(1) + "\n");
    }
  }

  @Test
  void stillWritesFormatOneAsTheManualShowsIt() throws IOException {
    for (RecordFile entry : new History(FIXTURE, null).read().entries()) {
      List<Json> findings = entry.record().counts().isEmpty() ? List.of() : History.findings(entry);
      new Folder(folder).add(entry.sequence(), entry.record(), findings);
    }
    Path original = FIXTURE.resolve("history").resolve(Scrubs.UUID);
    assertThat(Folder.names(folder)).hasSameElementsAs(Folder.names(original));
    for (String name : Folder.names(original)) {
      assertThat(folder.resolve(name)).hasSameBinaryContentAs(original.resolve(name));
    }
    String manual = Files.readString(Path.of("docs/history.md"));
    String example = manual.split("```json\n", -1)[1].split("```", -1)[0];
    assertThat(Json.parse(example.getBytes(StandardCharsets.UTF_8)).line())
        .isEqualTo(Files.readAllBytes(original.resolve("000002-20261213T035207.250Z.json")));
  }

  @Test
  void ordersBySequenceWhenTheClockGoesBack() throws IOException {
    scrubs.add(DATA, CLEAN);
    scrubs.now = scrubs.now.minus(Duration.ofDays(300));
    scrubs.add(DATA, CORRUPT);
    assertThat(verdicts(DATA)).containsExactly(CORRUPT, CLEAN);
  }

  @Test
  void keepsTheNewestAndTheStandingVerdict() throws IOException {
    scrubs.keep = 2;
    scrubs.add(DATA, MINOR, CORRUPT, INCONCLUSIVE, INCONCLUSIVE, INCONCLUSIVE, INCONCLUSIVE);
    assertThat(verdicts(DATA)).containsExactly(INCONCLUSIVE, INCONCLUSIVE, CORRUPT);
    assertThat(scrubs.past(DATA).inconclusiveInARow()).isEqualTo(4);
    scrubs.add(DATA, CLEAN);
    assertThat(verdicts(DATA)).containsExactly(CLEAN, INCONCLUSIVE);
    assertThat(Folder.names(folder)).hasSize(2);
  }

  @Test
  void aCopyNeitherClearsNorCrowdsOutItsOriginal() throws IOException {
    scrubs.keep = 2;
    scrubs.add(DATA, CORRUPT);
    assertThat(verdicts(COPY)).isEmpty();
    scrubs.add(COPY, CLEAN, CLEAN, CLEAN);
    assertThat(scrubs.history.pastOf(DATA, Set.of(DATA.volumeKey())).standing().verdict())
        .isEqualTo(CORRUPT);
  }

  @Test
  void aVerdictFollowsARenameAndAMoveButNotANewFileSystem() throws IOException {
    scrubs.add(DATA, CORRUPT);
    assertThat(verdicts(new Identity(Scrubs.UUID, "vg/renamed", DATA.volumeId(), null)))
        .containsExactly(CORRUPT);
    assertThat(scrubs.history.pastOf(COPY, Set.of(COPY.volumeKey())).standing().verdict())
        .isEqualTo(CORRUPT);
    assertThat(
            verdicts(new Identity(Scrubs.UUID.replace('5', '6'), "vg/data", DATA.volumeId(), null)))
        .isEmpty();
  }

  @Test
  void aDiskWithoutAnIdentifierKeepsItsVerdictUnderEveryNameButItsTwinDoesNot() throws IOException {
    Identity first = new Identity(Scrubs.UUID, "/dev/vdb", null, null);
    Identity second = new Identity(Scrubs.UUID, "/dev/vdc", null, null);
    Identity stranger = new Identity(Scrubs.UUID.replace('5', '6'), "/dev/vdc", null, null);
    scrubs.add(first, CLEAN).add(second, CORRUPT);
    Set<String> swapped = Set.of(first.placeKey(), stranger.placeKey());
    assertThat(scrubs.history.pastOf(first, swapped).standing().verdict()).isEqualTo(CORRUPT);
    Set<String> twins = Set.of(first.placeKey(), second.placeKey());
    assertThat(scrubs.history.pastOf(first, twins).standing().verdict()).isEqualTo(CLEAN);
  }

  private void repair(long fixed, String stamp) throws IOException {
    ScrubRecord record = scrubs.next(DATA, CLEAN).by(Origin.repair(fixed, stamp));
    scrubs.history.append(record, List.of(), scrubs.keep, scrubs.warnings::add);
  }

  @Test
  void anUndoBringsBackTheVerdictFromBeforeItsOwnRepair() throws IOException {
    scrubs.add(DATA, CORRUPT, INCONCLUSIVE);
    repair(2, "a");
    repair(0, "a");
    assertThat(scrubs.past(DATA).beforeRepair("a").record().verdict()).isEqualTo(CORRUPT);
    assertThat(scrubs.past(DATA).beforeRepair("of a killed repair")).isNull();
    repair(0, "b");
    assertThat(scrubs.past(DATA).beforeRepair("b").record().verdict()).isEqualTo(CLEAN);
    repair(1, "c");
    assertThat(scrubs.past(DATA).beforeRepair("c")).isNull();

    ScrubRecord undo = scrubs.next(DATA, INCONCLUSIVE).by(Origin.UNDO);
    scrubs.history.append(undo, List.of(), scrubs.keep, scrubs.warnings::add);
    assertThat(scrubs.past(DATA).standing()).isNull();
    assertThat(scrubs.add(DATA, MINOR).past(DATA).standing().verdict()).isEqualTo(MINOR);
  }

  @Test
  void aRepairAtBootCountsAtOnceAndReachesTheDiskLater() throws IOException {
    scrubs.add(DATA, CLEAN, CLEAN, CORRUPT);
    scrubs.history.appendToSpare(scrubs.next(DATA, CLEAN).by(Origin.repair(2, "a")), List.of());
    assertThat(scrubs.past(DATA).standing().verdict()).isEqualTo(CLEAN);
    scrubs.history.settle();
    assertThat(new History(scrubs.state, null).read().entries()).hasSize(4);
    assertThat(scrubs.add(DATA, MINOR).past(DATA).standing().verdict()).isEqualTo(MINOR);
  }

  @Test
  void aVolumeWithoutASuperblockKeepsItsHistory() throws IOException {
    Identity nameless = new Identity(null, "vg/data", DATA.volumeId(), null);
    scrubs.add(DATA, CLEAN).add(nameless, CORRUPT);
    assertThat(verdicts(DATA)).containsExactly(CORRUPT, CLEAN);

    scrubs.add(new Identity(null, "vg/one", "LVM-one", null), CORRUPT);
    assertThat(verdicts(new Identity(null, "vg/one", "LVM-one", null))).containsExactly(CORRUPT);
    assertThat(verdicts(new Identity(null, "vg/two", "LVM-two", null))).isEmpty();
  }

  @Test
  void aRecordCutAnywhereIsReportedAndHidesNoOther() throws IOException {
    scrubs.add(DATA, CORRUPT, CLEAN);
    Path file = scrubs.past(DATA).entries().get(0).file();
    byte[] whole = Files.readAllBytes(file);
    for (int length = 0; length < whole.length - 1; length++) {
      Files.write(file, Arrays.copyOf(whole, length));
      VolumeHistory past = scrubs.past(DATA);
      assertThat(past.unreadable()).extracting(RecordFile::file).containsExactly(file);
      assertThat(past.standing().verdict()).isEqualTo(CORRUPT);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          "format":1              | "format":2                   | needs a newer pfsck
          "verdict":"corrupt"     | "verdict":"fine"             | "verdict" is missing or wrong
          "verdict":"corrupt"     | "verdict":"clean"            | "verdict" is missing or wrong
          "seconds":1.500         | "seconds":1e400              | "seconds" is missing or wrong
          "seconds":1.500         | "seconds":-1                 | "seconds" is missing or wrong
          "started":"2            | "started":"+99992            | "started" is missing or wrong
          "notes":[]              | "notes":[null]               | "notes" is missing or wrong
          """)
  void saysWhatIsWrongWithARecord(String right, String wrong, String complaint) throws IOException {
    Path file = scrubs.add(DATA, CORRUPT).past(DATA).entries().get(0).file();
    Files.writeString(file, Files.readString(file).replace(right, wrong));
    assertThat(scrubs.past(DATA).entries().get(0).complaint()).contains(complaint);
  }

  @Test
  void ignoresFieldsThatALaterVersionAdds() throws IOException {
    Path file = scrubs.add(DATA, MINOR).past(DATA).entries().get(0).file();
    Files.writeString(
        file, Files.readString(file).replaceFirst("\\{", "{\"new\":[{\"a\":null},true],"));
    assertThat(verdicts(DATA)).containsExactly(MINOR);
  }

  @Test
  void onlyRootCanReadTheNamesOfFiles() throws IOException {
    Path file = scrubs.add(DATA, CORRUPT).past(DATA).entries().get(0).file();
    Path findings = Path.of(file.toString().replace(".json", ".findings"));
    assertThat(file).content().doesNotContain("/secret");
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file)))
        .isEqualTo("rw-r--r--");
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(findings)))
        .isEqualTo("rw-------");
  }

  @Test
  void whatAKillLeftIsIgnoredAndThenRemoved() throws IOException {
    scrubs.add(DATA, CLEAN);
    for (String name : List.of(".1f.tmp", "000002-20260101T000000Z.findings")) {
      Files.setLastModifiedTime(
          Files.writeString(folder.resolve(name), "{"), FileTime.fromMillis(1000));
    }
    assertThat(verdicts(DATA)).containsExactly(CLEAN);
    scrubs.add(DATA, CLEAN);
    assertThat(Folder.names(folder)).hasSize(2);
  }

  @Test
  void aRecordThatCannotBeStoredWaitsInTheSparePlace() throws IOException {
    // A link to nowhere stops root too, as a read-only file system would.
    Files.createDirectories(folder.getParent());
    Files.createSymbolicLink(folder, Path.of("nowhere"));
    scrubs.add(DATA, CORRUPT);
    assertThat(scrubs.warnings).singleElement().asString().contains("it is kept in " + scrubs.run);
    assertThat(verdicts(DATA)).containsExactly(CORRUPT);

    Files.delete(folder);
    scrubs.add(DATA, INCONCLUSIVE);
    assertThat(scrubs.past(DATA).entries())
        .hasSize(2)
        .allMatch(entry -> entry.file().startsWith(folder));
    assertThat(History.findings(scrubs.past(DATA).entries().get(1))).hasSize(1);
  }

  @Test
  void saysSoWhenARecordCanBeStoredNowhere() throws IOException {
    Files.createSymbolicLink(scrubs.state, Path.of("nowhere"));
    Files.createSymbolicLink(scrubs.run, Path.of("nowhere"));
    assertThatThrownBy(() -> scrubs.add(DATA, CLEAN))
        .hasMessageContaining("cannot record the scrub");
  }

  @Test
  void forgetsAFileSystemAfterTwoYearsUnlessItWasDamaged() throws IOException {
    Identity healthy = new Identity(Scrubs.UUID.replace('5', '6'), "vg/a", "LVM-a", null);
    Identity damaged = new Identity(Scrubs.UUID.replace('5', '7'), "vg/b", "LVM-b", null);
    scrubs.add(healthy, CLEAN).add(damaged, CORRUPT);
    for (Identity old : List.of(healthy, damaged)) {
      Files.setLastModifiedTime(folder.resolveSibling(old.uuid()), FileTime.fromMillis(1000));
    }
    scrubs.add(DATA, CLEAN);
    assertThat(scrubs.history.read().byUuid()).containsOnlyKeys(Scrubs.UUID, damaged.uuid());
  }

  @Test
  void progressShowsWhileTheScrubLives() throws IOException {
    try (ProgressFile.Writer writer = new ProgressFile.Writer(scrubs.run, DATA)) {
      writer.update(25);
      ProgressFile progress = ProgressFile.of(scrubs.run, DATA);
      assertThat(progress.alive()).isTrue();
      assertThat(progress.remaining(progress.started().plusSeconds(10)))
          .isEqualTo(Duration.ofSeconds(30));
      assertThat(ProgressFile.of(scrubs.run, COPY)).isNull();
    }
    assertThat(ProgressFile.of(scrubs.run, DATA)).isNull();
  }
}
