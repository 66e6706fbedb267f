package pfsck.scrub.status;

import static org.assertj.core.api.Assertions.assertThat;
import static pfsck.check.report.Verdict.CORRUPT;
import static pfsck.check.report.Verdict.INCONCLUSIVE;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import pfsck.scrub.config.Config;
import pfsck.scrub.history.ProgressFile;
import pfsck.scrub.history.Scrubs;
import pfsck.testing.Tool;

/** Prometheus's own tool judges the metrics and the manual's rules. scripts/test fetches it. */
class PrometheusIT {
  private static final String PROMTOOL =
      Path.of("target/tools/promtool").toAbsolutePath().toString();

  @Test
  void theMetricsAndTheManualsRulesPass(@TempDir Path folder) throws IOException {
    Scrubs scrubs = new Scrubs(folder).add(HealthTest.HOSTILE, CORRUPT, INCONCLUSIVE);
    List<KnownVolume> subjects =
        List.of(
            HealthTest.subject(HealthTest.HOSTILE, true),
            KernelHealthTest.troubled(
                Scrubs.COPY, KernelHealthTest.errors(2, scrubs.now, scrubs.now), true));
    String metrics;
    try (ProgressFile.Writer writer = new ProgressFile.Writer(scrubs.run, Scrubs.COPY)) {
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
