package pfsck.differential;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import pfsck.check.report.Report;
import pfsck.differential.Outcome.Agreement;

/** Counts outcomes, and groups the disagreements by direction and field. */
final class Summary {
  private static final int WIDTH = 190;
  private static final String ROUTINE =
      "e2fsck \\d.*|Pass \\d.*|.*(files \\(|files, |WARNING: Filesystem still|recovering journal).*"
          + "|.*(Clearing|Truncating) orphaned.*";

  private final Map<Agreement, Integer> counts = new EnumMap<>(Agreement.class);
  private final Map<String, Integer> known = new TreeMap<>();
  private final Map<Agreement, Map<String, List<Outcome>>> unexplained =
      new EnumMap<>(Agreement.class);
  private final Set<String> reached = new HashSet<>();
  private int cases;
  private int staleChecksums;

  void add(Outcome outcome) {
    cases++;
    Fault fault = outcome.fault();
    reached.add(fault.target());
    staleChecksums += !fault.sealed() && fault.site().seal() != Site.Seal.NONE ? 1 : 0;
    Agreement agreement = outcome.agreement();
    List<Difference> differences = KnownDifferences.explain(outcome);
    if (!differences.isEmpty()) {
      known.merge(agreement.label() + ": " + differences.get(0).situation, 1, Integer::sum);
      return;
    }
    counts.merge(agreement, 1, Integer::sum);
    if (!agreement.agrees()) {
      unexplained
          .computeIfAbsent(agreement, unused -> new TreeMap<>())
          .computeIfAbsent(fault.target(), unused -> new ArrayList<>())
          .add(outcome);
    }
  }

  int count(Agreement agreement) {
    return counts.getOrDefault(agreement, 0);
  }

  /** The seeds of the disagreements that no known difference explains. */
  List<Long> failures() {
    return unexplained.values().stream()
        .flatMap(groups -> groups.values().stream())
        .flatMap(List::stream)
        .map(outcome -> outcome.tried().seed())
        .sorted()
        .toList();
  }

  List<String> unreachedFields() {
    return Case.TARGETS.stream().map(Object::toString).filter(f -> !reached.contains(f)).toList();
  }

  /** The report, with at most so many examples for each field and direction. */
  String render(int examples) {
    List<String> lines = new ArrayList<>();
    unexplained.forEach(
        (direction, groups) ->
            groups.forEach(
                (target, outcomes) -> {
                  lines.add(direction + " " + target + " x" + outcomes.size());
                  describe(outcomes, examples, lines);
                }));
    known.forEach((reason, count) -> lines.add("known, x" + count + ", " + reason));
    List<String> unreached = unreachedFields();
    lines.add(
        "%d of %d fields reached%s"
            .formatted(
                reached.size(),
                Case.TARGETS.size(),
                unreached.isEmpty() || unreached.size() > 20 ? "" : "; not " + unreached));
    StringBuilder total = new StringBuilder();
    total.append("%d cases (%d with a stale checksum):".formatted(cases, staleChecksums));
    for (Agreement agreement : Agreement.values()) {
      total.append(' ').append(agreement.label()).append(' ').append(count(agreement)).append(',');
    }
    int knownCases = known.values().stream().mapToInt(Integer::intValue).sum();
    lines.add(total + " known differences " + knownCases);
    return String.join("\n", lines);
  }

  /** One example for each distinct thing that the checkers said, the commonest first. */
  private static void describe(List<Outcome> outcomes, int examples, List<String> lines) {
    Map<String, List<Outcome>> alike =
        outcomes.stream()
            .collect(
                Collectors.groupingBy(
                    outcome -> said(outcome).replaceAll("0x\\p{XDigit}+|\\d+|\\(/.*?\\)", ""),
                    LinkedHashMap::new,
                    Collectors.toList()));
    alike.values().stream()
        .sorted(Comparator.comparingInt(list -> -list.size()))
        .limit(examples)
        .forEach(
            list -> {
              Case first = list.get(0).tried();
              List<Long> more = list.stream().skip(1).limit(3).map(o -> o.tried().seed()).toList();
              String others = more.isEmpty() ? "" : " x" + list.size() + " " + more;
              lines.add(
                  "  #%d %s %s%s"
                      .formatted(first.seed(), first.base(), first.fault().details(), others));
              lines.add("    " + said(list.get(0)));
            });
    if (alike.size() > examples) {
      lines.add("  and " + (alike.size() - examples) + " more kinds");
    }
  }

  private static String said(Outcome outcome) {
    Report report = outcome.ours().report();

    String theirs =
        outcome
            .e2fsck()
            .output()
            .lines()
            .filter(line -> !line.isBlank() && !line.matches(ROUTINE))
            .limit(3)
            .collect(Collectors.joining(" "))
            .replaceAll("\\S*pfsck-test-\\S*|\\p{Cntrl}", "")
            .replaceAll("(.)\\1{12,}", "$1...")
            .replaceAll(" +", " ");
    String ours = report.reason() == null ? outcome.codes() : report.reason();
    return (ours.isEmpty() ? "" : "ours: " + shorten(ours) + " | ")
        + ("e2fsck " + outcome.e2fsck().status() + ": " + shorten(theirs));
  }

  private static String shorten(String text) {
    return text.length() > WIDTH ? text.substring(0, WIDTH) + "..." : text;
  }
}
