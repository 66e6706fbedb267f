package pfsck.cli;

import java.io.PrintWriter;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import pfsck.base.text.Numbers;
import pfsck.check.report.TextReport;
import pfsck.ext4.problem.Catalogue;
import pfsck.ext4.problem.Problem;

/** The catalogue, as {@code pfsck explain} shows it. */
public final class Explanations {
  private static final int WIDTH = 80;
  private static final int INDENT = 10;
  private static final int SUGGESTIONS = 3;
  private static final double ALIKE = 0.5;

  private Explanations() {}

  public static void explain(PrintWriter out, Problem problem) {
    out.println(problem.code() + " (" + problem.severity().label() + ")");
    out.println();
    paragraph(out, "Meaning:", problem.text().meaning());
    paragraph(out, "At risk:", problem.text().risk().atRisk());
    paragraph(out, "Remedy:", problem.text().risk().remedy());
  }

  /** Lists every code with its severity. */
  public static void list(PrintWriter out) {
    for (Catalogue.Section section : Catalogue.sections()) {
      out.println(section.title());
      for (Problem problem : section.problems()) {
        out.println("  " + TextReport.label(problem));
      }
    }
  }

  /** The few codes that the text is most likely a part or a misspelling of. */
  public static List<String> similarCodes(String text) {
    return Catalogue.all().stream()
        .map(Problem::code)
        .filter(code -> likeness(code, text) >= ALIKE || (text.length() > 2 && code.contains(text)))
        .sorted(Comparator.comparingDouble(code -> -likeness(code, text)))
        .limit(SUGGESTIONS)
        .toList();
  }

  /** The share of letter pairs that two texts have in common, which ignores the order of words. */
  private static double likeness(String one, String other) {
    Set<String> shared = pairs(one);
    Set<String> others = pairs(other);
    int total = shared.size() + others.size();
    shared.retainAll(others);
    return 2.0 * shared.size() / total;
  }

  private static Set<String> pairs(String text) {
    Set<String> pairs = new HashSet<>();
    for (int i = 1; i < text.length(); i++) {
      pairs.add(text.substring(i - 1, i + 1));
    }
    return pairs;
  }

  private static void paragraph(PrintWriter out, String heading, String text) {
    StringBuilder line = new StringBuilder(Numbers.padRight(heading, INDENT - 1));
    for (String word : text.split(" ", -1)) {
      if (line.length() + 1 + word.length() > WIDTH) {
        out.println(line);
        line = new StringBuilder(" ".repeat(INDENT - 1));
      }
      line.append(' ').append(word);
    }
    out.println(line);
  }
}
