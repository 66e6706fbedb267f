package pfsck.status;

import static org.assertj.core.api.Assertions.assertThat;
import static pfsck.check.Verdict.CORRUPT;
import static pfsck.check.Verdict.INCONCLUSIVE;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import pfsck.config.Config;
import pfsck.history.Progress;
import pfsck.history.Scrubs;
import pfsck.testing.Tool;

/** Prometheus's own tool judges the metrics and the manual's rules. scripts/test fetches it. */
class PrometheusIT {
  private static final String PROMTOOL =
      Path.of("target/tools/promtool").toAbsolutePath().toString();

  @Test
  void theMetricsAndTheManualsRulesPass(@TempDir Path folder) throws IOException {
    Scrubs scrubs = new Scrubs(folder).add(HealthTest.HOSTILE, CORRUPT, INCONCLUSIVE);
    List<Subject> subjects =
        List.of(
            HealthTest.subject(HealthTest.HOSTILE, true), HealthTest.subject(Scrubs.COPY, true));
    String metrics;
    try (Progress.Writer writer = new Progress.Writer(scrubs.run, Scrubs.COPY)) {
      writer.update(5);
      metrics =
          Format.PROMETHEUS.render(
              new Health(subjects, scrubs.history.read(), Config.EMPTY, scrubs.run, scrubs.now));
    }
    Path file = Files.writeString(folder.resolve("pfsck.prom"), metrics);
    Tool.run("sh", "-c", "\"$0\" check metrics <\"$1\"", PROMTOOL, file.toString()).orThrow();

    String manual = Files.readString(Path.of("docs/monitoring.md"));
    Path rules =
        Files.writeString(
            folder.resolve("rules.yml"), manual.split("```yaml\n", -1)[1].split("```", -1)[0]);
    Tool.run(PROMTOOL, "check", "rules", rules.toString()).orThrow();
    assertThat(names(manual)).isEqualTo(names(metrics));
  }

  private static List<String> names(String text) {
    return Pattern.compile("pfsck_[a-z_]+")
        .matcher(text)
        .results()
        .map(it -> it.group())
        .distinct()
        .sorted()
        .toList();
  }
}
