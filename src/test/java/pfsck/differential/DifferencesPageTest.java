package pfsck.differential;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import pfsck.differential.Difference.Ground;
import pfsck.ext4.problem.Problem;
import pfsck.ext4.problem.Risk;
import pfsck.testing.Provocation;
import pfsck.testing.Provocations;

/** Keeps docs/differences.md complete: it lists whatever a test lets pfsck and e2fsck differ on. */
class DifferencesPageTest {
  private static final String COMMAND = "mvn -q test -Dtest=DifferencesPageTest -Dpfsck.regenerate";

  private static final String HEAD =
      """
      # Where pfsck's verdict differs from e2fsck's

      <!-- Generated from KnownDifferences. To update: %s -->

      `pfsck check` exits 0 when `e2fsck -fn` 1.47.0 does, except in the cases on this page. They are
      all the differences that the [comparison](contributing/differential.md) of the two has found.
      [Problems](problems.md) explains each code.
      """;

  @Test
  void thePageMatchesTheKnownDifferences() throws IOException {
    Path page = Path.of("docs/differences.md");
    if (Boolean.getBoolean("pfsck.regenerate")) {
      Files.writeString(page, render());
    }
    assertThat(Files.readString(page))
        .withFailMessage("%s is out of date; run: %s", page, COMMAND)
        .isEqualTo(render());
  }

  /** Read errors are left out: the tests show them to pfsck alone. */
  @Test
  void everyDifferenceInTheCatalogueIsKnown() {
    List<Problem> listed =
        KnownDifferences.ALL.stream().flatMap(each -> each.findings.stream()).toList();
    assertThat(Provocations.all().stream().filter(Provocation::differsFromE2fsck))
        .filteredOn(each -> each.problem().text().risk() != Risk.HARDWARE)
        .isNotEmpty()
        .allMatch(each -> listed.contains(each.problem()), "is in KnownDifferences");
  }

  private static String render() {
    StringBuilder page = new StringBuilder(HEAD.formatted(COMMAND));
    for (Ground ground : Ground.values()) {
      page.append('\n').append(heading(ground)).append("\n| --- | --- | --- |\n");
      for (Difference each : KnownDifferences.ALL) {
        if (each.ground == ground) {
          String codes =
              each.findings.stream().map(code -> "`" + code.code() + "`").collect(joining(", "));
          page.append("| %s | %s | %s |\n".formatted(each.situation, each.reason, codes));
        }
      }
    }
    return page.toString();
  }

  private static String heading(Ground ground) {
    return switch (ground) {
      case KERNEL_REFUSES ->
          "## Damage that the kernel refuses and e2fsck accepts\n\n"
              + "| Case | What the kernel does | Codes |";
      case E2FSCK_OVERLOOKS ->
          "## Other damage on which e2fsck exits 0\n\n| Case | Why pfsck differs | Codes |";
      case HARMLESS ->
          "## Clean for pfsck, though e2fsck objects\n\n| Case | Why pfsck differs | Notes |";
      case UNKNOWN_FEATURE ->
          "## No verdict from pfsck, which exits 8\n\n| Case | Why pfsck differs | Codes |";
    };
  }
}
