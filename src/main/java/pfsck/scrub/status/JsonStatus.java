package pfsck.scrub.status;

import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import org.jspecify.annotations.Nullable;
import pfsck.base.text.Json;
import pfsck.scrub.history.Origin;
import pfsck.scrub.history.ProgressFile;
import pfsck.scrub.history.ScrubRecord;

/** Health for programs: one object on one line. Fields may be added, but never changed. */
final class JsonStatus {
  static final int SCHEMA = 1;

  private JsonStatus() {}

  static String render(Health health) {
    return new Json()
            .put("schema", SCHEMA)
            .put("status", health.level().label())
            .put("exit_status", health.level().exitStatus())
            .put("time", health.now.truncatedTo(ChronoUnit.SECONDS))
            .put("volumes", health.volumes.stream().map(it -> volume(it, health.now)).toList())
            .put("errors", health.complaints())
            .put("notices", health.notes())
        + "\n";
  }

  private static Json volume(VolumeHealth volume, Instant now) {
    ScrubRecord standing = volume.past().standing();
    ScrubRecord conclusiveScrub =
        volume.past().newest(it -> it.isConclusive() && it.is(Origin.Kind.SCRUB));
    KernelTrouble kernel = volume.subject().kernel();
    return volume
        .identity()
        .toJson()
        .put("mounted", volume.subject().mounted())
        .put("state", volume.state().label())
        .put("status", volume.level().label())
        .put("verdict", standing == null ? null : standing.verdict().label())
        .put("overdue", volume.overdue())
        .put("details", Remarks.details(volume, now))
        .put("next_step", Remarks.nextStep(volume))
        .put("running", running(volume.running(), now))
        .put("last_scrub", scrub(volume.past().latestScrub(), now))
        .put("last_conclusive_scrub", scrub(conclusiveScrub, now))
        .put("last_repair", scrub(volume.past().newest(it -> !it.is(Origin.Kind.SCRUB)), now))
        .put("method", volume.method())
        .putAll(kernel == null ? new Json() : kernel.toJson(volume.newErrors()));
  }

  private static @Nullable Json running(@Nullable ProgressFile progress, Instant now) {
    return progress == null
        ? null
        : new Json()
            .put("started", progress.started())
            .put("pid", progress.pid())
            .put("percent", progress.percent())
            .put("remaining_seconds", progress.remaining(now));
  }

  private static @Nullable Json scrub(@Nullable ScrubRecord record, Instant now) {
    return record == null
        ? null
        : record.toJson().put("age_seconds", Duration.between(record.finished(), now));
  }
}
