package pfsck.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import pfsck.base.scheduler.Timeline;
import pfsck.check.report.JsonReport;
import pfsck.check.report.Report;
import pfsck.check.report.Stats;
import pfsck.check.report.StatsReport;
import pfsck.check.report.TextReport;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Findings;
import pfsck.ext4.problem.Name;
import pfsck.ext4.problem.Problem;
import pfsck.ext4.problem.Risk;

class ReportsTest {
  private record Sample(String name, Text text) implements Problem {}

  private static final Problem STALE = problem("STALE", Risk.NONE);
  private static final Problem LEAK = problem("LEAK", Risk.SPACE);
  private static final Problem BAD_FILE = problem("BAD_FILE", Risk.FILE);
  private static final Problem SHARED = problem("SHARED", Risk.OVERWRITE);

  private static final Timeline TIMELINE =
      new Timeline(
          List.of(new Timeline.Span("inodes", 5_000_000, 1_005_000_000, 1_900_000_000)),
          List.of(new Timeline.Sample(5_000_000, 2, Map.of("inodes", 2))));
  private static final Stats STATS =
      new Stats(1200, 65_536, 7, 999, 1_000_000, 4096, 3 << 20, Duration.ofMillis(1500), TIMELINE);

  private final StringWriter text = new StringWriter();
  private final PrintWriter out = new PrintWriter(text);
  private final Findings findings = new Findings(100);

  private static Problem problem(String name, Risk risk) {
    return new Sample(name, new Problem.Text(risk, "{inode} is odd", "It is odd.", List.of()));
  }

  private Report report() {
    return new Report(findings.sorted(), findings.counts(), STATS, null);
  }

  private List<String> lines() {
    TextReport.write(out, "a.img", report(), null);
    return text.toString().lines().toList();
  }

  @Test
  void aCleanReportIsOneLine() {
    assertThat(lines())
        .containsExactly(
            "a.img: clean; 1,200 of 65,536 inodes and 999 of 1,000,000 blocks in use; 1.500 s");
  }

  @Test
  void notesCallForNothing() {
    findings.inInode(STALE, 2);
    assertThat(lines()).last().asString().startsWith("a.img: clean (1 note);");
  }

  @Test
  void endsWithTheRemedyOfTheGravestFinding() {
    List.of(LEAK, SHARED, BAD_FILE).forEach(problem -> findings.inInode(problem, 12));
    assertThat(lines())
        .contains("corrupt  bad-file: inode 12 is odd", "minor    leak: inode 12 is odd")
        .anyMatch(line -> line.startsWith("a.img: corrupt (2 corrupt findings, 1 minor finding);"))
        .endsWith("Next: " + Risk.OVERWRITE.remedy() + " For more: pfsck explain shared");
  }

  @Test
  void summarisesAFloodWithoutHidingTheRareFinding() {
    for (int inode = 1; inode <= 5000; inode++) {
      findings.inInode(LEAK, inode);
    }
    findings.inInode(BAD_FILE, 9000);
    assertThat(lines())
        .hasSizeLessThan(30)
        .containsSubsequence(
            "corrupt  bad-file: inode 9000 is odd",
            "21 of 5,001 findings are listed. By code:",
            "      1  corrupt  bad-file",
            "  5,000  minor    leak");
  }

  @Test
  void writesJsonWithEscapedNamesAndOnlyThePlacesThatAreKnown() throws IOException {
    Name path = new Name(new byte[] {'/', '"', '\n', (byte) 0xFF});
    findings.add(Finding.of(LEAK, 12, Long.MIN_VALUE, Finding.NONE).at(path));
    JsonReport.write(out, report(), Map.of("next_step", "Wait.", "tries", List.of(1, true)), true);
    assertThat(text.toString())
        .isEqualTo(
            """
            {"schema":1,"verdict":"minor","next_step":"Wait.","tries":[1,true],"findings":[\
            {"code":"leak","severity":"minor","message":"/\\"\\\\x0a\\\\xff (inode 12) is odd",\
            "inode":12,"block":9223372036854775808,"path":"/\\"\\\\x0a\\\\xff"}],\
            "counts":{"leak":1},"stats":{"inodes":65536,"inodes_used":1200,"directories":7,\
            "blocks":1000000,"blocks_used":999,"block_size":4096,"bytes_read":3145728,\
            "seconds":1.500,"passes":[{"pass":"inodes","start_seconds":0.005,"seconds":1.000,\
            "busy_seconds":1.900}],"timeline":[{"start_seconds":0.005,"budget":2,\
            "threads":{"inodes":2}}]}}
            """);
  }

  @Test
  void anUnfinishedCheckSaysWhyInBothForms() throws IOException {
    Report report = Report.notChecked("no room");
    TextReport.write(out, "vg/lv", report, "Make some.");
    JsonReport.write(out, report, Map.of());
    assertThat(text.toString())
        .startsWith("vg/lv: inconclusive: no room\nNext: Make some.\n")
        .contains("\"verdict\":\"inconclusive\",\"reason\":\"no room\",\"findings\":[]");
  }

  @Test
  void statsShowThePassesAndTheThreads() {
    StatsReport.write(out, STATS);
    assertThat(text.toString().replaceAll(" +", " "))
        .contains(
            "Read 3 MiB in 1.500 s (2 MiB/s)", "inodes 0.005 1.000 1.900", "0.005 2 inodes 2");
  }

  @Test
  void theBarProjectsTheTimeLeftWithinEightyColumns() {
    long tenSeconds = Duration.ofSeconds(10).toNanos();
    assertThat(ProgressBar.line("a.img", 0.25, tenSeconds))
        .isEqualTo("a.img [######------------------]  25%  ETA 0:30");
    assertThat(ProgressBar.line("a.img", 0, tenSeconds)).endsWith("0%  ETA --:--");
    assertThat(ProgressBar.line("x".repeat(200), 0.002, tenSeconds))
        .hasSizeLessThan(80)
        .endsWith("ETA 1:23:10");
  }

  @Test
  void theBarWipesItselfWhenClosed() {
    ProgressBar bar = ProgressBar.start(out, "a.img", () -> 0.5, true);
    await().until(() -> text.toString().contains("50%"));
    bar.close();
    assertThat(text.toString()).endsWith("\r\033[K");
  }
}
