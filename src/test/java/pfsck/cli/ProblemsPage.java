package pfsck.cli;

import java.util.Locale;
import pfsck.ext4.problem.Catalogue;
import pfsck.ext4.problem.Problem;
import pfsck.ext4.problem.Risk;

/** Writes docs/problems.md from the catalogue. */
final class ProblemsPage {
  static final String COMMAND = "mvn -q test -Dtest=ProblemsPageTest -Dpfsck.regenerate";

  private static final String HEAD =
      """
      # Problems

      <!-- Generated from the catalogue. To update: %s -->

      Every finding has one of these codes, which keep their meaning from release to release.
      `pfsck explain CODE` shows the same text. A `note` is not damage, `minor` puts no data at risk,
      and `corrupt` does.

      ## Risks and remedies

      | Risk | Severity | What is at risk | Remedy |
      | --- | --- | --- | --- |
      """;

  private ProblemsPage() {}

  static String render() {
    StringBuilder page = new StringBuilder(HEAD.formatted(COMMAND));
    for (Risk risk : Risk.values()) {
      page.append(row(name(risk), risk.severity().label(), risk.atRisk(), risk.remedy()));
    }
    for (Catalogue.Section section : Catalogue.sections()) {
      page.append("\n## ").append(section.title()).append("\n\n");
      page.append(row("Code", "Severity", "Risk", "Meaning")).append("| --- | --- | --- | --- |\n");
      for (Problem problem : section.problems()) {
        Problem.Text text = problem.text();
        String code = "`" + problem.code() + "`";
        page.append(row(code, problem.severity().label(), name(text.risk()), text.meaning()));
      }
    }
    return page.toString();
  }

  private static String name(Risk risk) {
    return risk.name().toLowerCase(Locale.ROOT).replace('_', ' ');
  }

  private static String row(String... cells) {
    StringBuilder row = new StringBuilder("|");
    for (String cell : cells) {
      row.append(' ').append(cell.replace("|", "\\|").replace("<", "&lt;")).append(" |");
    }
    return row.append('\n').toString();
  }
}
