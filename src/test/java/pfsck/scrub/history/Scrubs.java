package pfsck.scrub.history;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import pfsck.base.text.Json;
import pfsck.check.report.Report;
import pfsck.check.report.Stats;
import pfsck.check.report.TextReport;
import pfsck.check.report.Verdict;
import pfsck.ext4.problem.Catalogue;
import pfsck.ext4.problem.Problem;

/** A history on disk, filled one scrub at a time, an hour apart. */
public final class Scrubs {
  public static final String UUID = "5d2f6c1e-8b0a-4c57-9e43-7a1b2c3d4e5f";
  public static final Identity DATA = new Identity(UUID, "vg/data", "LVM-data", "/srv/data");
  public static final Identity COPY = new Identity(UUID, "vg/copy", "LVM-copy", "/srv/copy");

  public final Path state;
  public final Path run;
  public final History history;
  public final List<String> warnings = new ArrayList<>();
  public Instant now = Instant.now();
  public int keep = 100;

  public Scrubs(Path folder) {
    state = folder.resolve("state");
    run = folder.resolve("run");
    history = new History(state, run);
  }

  public static Report report(Verdict verdict) {
    if (verdict == Verdict.INCONCLUSIVE) {
      return Report.notChecked("no space for a snapshot");
    }
    Map<Problem, Long> counts =
        Catalogue.all().stream()
            .filter(problem -> problem.severity().label().equals(verdict.label()))
            .findFirst()
            .map(problem -> Map.of(problem, 2L))
            .orElse(Map.of());
    return new Report(List.of(), counts, Stats.NONE, null);
  }

  /** The record that the next scrub would make. */
  public ScrubRecord next(Identity volume, Verdict verdict) throws IOException {
    now = now.plus(Duration.ofHours(1));
    Report report = report(verdict);
    Duration took = Duration.ofMillis(1500);
    return ScrubRecord.of(
        volume,
        now.minus(took),
        took,
        report,
        TextReport.nextStep(report),
        List.of(),
        past(volume));
  }

  public Scrubs add(Identity volume, Verdict... verdicts) throws IOException {
    for (Verdict verdict : verdicts) {
      ScrubRecord record = next(volume, verdict);
      List<Json> findings =
          record.counts().stream()
              .map(
                  it ->
                      new Json()
                          .put("code", it.code())
                          .put("severity", it.severity().label())
                          .put("message", "/secret"))
              .toList();
      history.append(record, findings, keep, warnings::add);
    }
    return this;
  }

  public VolumeHistory past(Identity volume) throws IOException {
    return history.pastOf(volume, Set.of(DATA.volumeKey(), COPY.volumeKey()));
  }

  /** Cuts short one of DATA's records; 0 is the newest. */
  public Scrubs spoil(int place) throws IOException {
    Files.writeString(past(DATA).entries().get(place).file(), "{\"format\":1,");
    return this;
  }
}
