package pfsck.scrub.status;

import java.math.BigDecimal;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import pfsck.ext4.problem.Severity;
import pfsck.scrub.history.Identity;
import pfsck.scrub.history.ProgressFile;
import pfsck.scrub.history.ScrubRecord;

/** Health in Prometheus's text format. Dashboards rely on these names and labels. */
final class PrometheusStatus {
  private static final String LEVELS = "0 healthy, 1 warning, 2 corrupt or stopped, 3 unknown.";

  private final Health health;

  /** The format wants all samples of a metric together. */
  private final Map<String, StringBuilder> families = new LinkedHashMap<>();

  PrometheusStatus(Health health) {
    this.health = health;
  }

  String render() {
    gauge("status", "The exit status of pfsck status: " + LEVELS, "", health.level().exitStatus());
    gauge(
        "status_timestamp_seconds",
        "When these metrics were made.",
        "",
        health.now.getEpochSecond());
    gauge(
        "unreadable_records",
        "History records that cannot be read.",
        "",
        health.unreadableRecords());
    for (VolumeHealth volume : health.volumes) {
      Identity identity = volume.identity();
      String labels =
          label("volume", identity.volume())
              + ("," + label("mountpoint", identity.mountPoint()))
              + ("," + label("uuid", identity.uuid()));
      state(volume, labels);
      kernel(volume, labels);
      scrubs(volume, labels);
    }
    return String.join("", families.values());
  }

  private void state(VolumeHealth volume, String labels) {
    gauge("volume_status", "The volume's status: " + LEVELS, labels, volume.level().exitStatus());
    for (State state : State.values()) {
      gauge(
          "volume_state",
          "1 for the state that the volume is in.",
          labels + "," + label("state", state.label()),
          volume.state() == state ? 1 : 0);
    }
    gauge("volume_overdue", "1 if the last verdict is too old.", labels, volume.overdue() ? 1 : 0);
    ProgressFile running = volume.running();
    gauge(
        "scrub_running", "1 while the volume is being scrubbed.", labels, running == null ? 0 : 1);
    if (running != null) {
      gauge(
          "scrub_progress_ratio",
          "How much of the running scrub is done.",
          labels,
          BigDecimal.valueOf(running.percent(), 2));
    }
  }

  private void kernel(VolumeHealth volume, String labels) {
    KernelTrouble kernel = volume.subject().kernel();
    if (kernel != null) {
      gauge(
          "volume_kernel_errors",
          "Errors that the kernel has recorded since the last repair.",
          labels,
          kernel.errors().count());
      gauge(
          "volume_new_kernel_errors",
          "Those of the kernel's errors that came after the last verdict.",
          labels,
          volume.newErrors());
      gauge(
          "volume_stopped",
          "1 if the kernel has stopped the file system.",
          labels,
          kernel.stopped() ? 1 : 0);
    }
  }

  private void scrubs(VolumeHealth volume, String labels) {
    ScrubRecord latest = volume.past().latestScrub();
    if (latest != null) {
      gauge(
          "last_scrub_timestamp_seconds",
          "When the last scrub ended, with a verdict or not.",
          labels,
          latest.finished().getEpochSecond());
      gauge(
          "last_scrub_duration_seconds",
          "How long the last scrub took.",
          labels,
          BigDecimal.valueOf(latest.took().toMillis(), 3));
      gauge("last_scrub_read_bytes", "How much the last scrub read.", labels, latest.bytesRead());
      gauge(
          "inconclusive_scrubs",
          "Inconclusive scrubs since the last verdict.",
          labels,
          volume.past().inconclusiveInARow());
    }
    ScrubRecord standing = volume.past().standing();
    if (standing != null) {
      gauge(
          "last_verdict_timestamp_seconds",
          "When the last verdict was given.",
          labels,
          standing.finished().getEpochSecond());
      for (Severity severity : Severity.values()) {
        gauge(
            "findings",
            "Findings of the last verdict.",
            labels + "," + label("severity", severity.label()),
            standing.count(severity));
      }
    }
  }

  private void gauge(String suffix, String help, String labels, Number value) {
    String name = "pfsck_" + suffix;
    families
        .computeIfAbsent(
            name,
            it -> new StringBuilder("# HELP " + it + " " + help + "\n# TYPE " + it + " gauge\n"))
        .append(name)
        .append(labels.isEmpty() ? " " : "{" + labels + "} ")
        .append(value)
        .append('\n');
  }

  private static String label(String name, @Nullable String value) {
    String text = Objects.requireNonNullElse(value, "");
    return name
        + "=\""
        + text.replace("\\", "\\\\").replace("\"", "\\\"").replace("\n", "\\n")
        + "\"";
  }
}
