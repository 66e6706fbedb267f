package pfsck.scrub;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import pfsck.base.host.FileErrors;
import pfsck.base.text.Json;
import pfsck.check.report.JsonReport;
import pfsck.check.report.TextReport;
import pfsck.scrub.config.Config;
import pfsck.scrub.history.History;
import pfsck.scrub.history.Origin;
import pfsck.scrub.history.ScrubRecord;
import pfsck.scrub.history.VolumeHistory;
import pfsck.scrub.notify.Event;
import pfsck.scrub.notify.Message;
import pfsck.scrub.notify.Notifier;
import pfsck.scrub.notify.Outbox;
import pfsck.scrub.run.Outcome;
import pfsck.scrub.run.Outcome.Kind;
import pfsck.scrub.run.ScrubListener;
import pfsck.scrub.status.KnownVolume;
import pfsck.scrub.volume.ScrubLog;

/** Records each scrub and tells the admin what is news. No failure of its own changes a verdict. */
final class ScrubRecorder implements ScrubListener {
  private final History history;
  private final Config config;
  private final @Nullable Outbox outbox;
  private final ScrubLog log;

  /** With an {@code outbox}, notifications are left there instead of being sent. */
  ScrubRecorder(History history, Config config, @Nullable Outbox outbox, ScrubLog log) {
    this.history = history;
    this.config = config;
    this.outbox = outbox;
    this.log = log;
  }

  @Override
  public void finished(Outcome outcome) {
    // A scrub that was cancelled before it began has left no trace on the volume.
    boolean began = outcome.kind() == Kind.CANCELLED && outcome.view() != null;
    if (outcome.kind() != Kind.SCRUBBED && !began) {
      return;
    }
    KnownVolume subject = KnownVolume.of(outcome.volume());
    VolumeHistory past = pastOf(subject);
    ScrubRecord record =
        ScrubRecord.of(
                subject.identity(),
                outcome.started(),
                outcome.elapsed(),
                outcome.report(),
                TextReport.nextStep(outcome.report()),
                outcome.notes(),
                past)
            .by(Origin.scrub(outcome.method(), null));
    try {
      int keep = config.forVolume(subject.names()).keepScrubs();
      history.append(record, findings(outcome), keep, log::warning);
    } catch (IOException e) {
      log.error(e.getMessage() + "; pfsck status will not know of it");
    }
    Event event = Event.of(record, past, config.notifyAfterInconclusive());
    // After a signal the admin knows, and wants the command to end.
    if (event != null && (outbox != null || !began)) {
      tell(event, record, outcome);
    }
  }

  private VolumeHistory pastOf(KnownVolume subject) {
    try {
      return history.pastOf(subject.identity(), KnownVolume.presentKeys());
    } catch (IOException e) {
      log.warning(String.valueOf(e.getMessage()));
      return VolumeHistory.NONE;
    }
  }

  /** Exactly as {@code --json} prints them. */
  private static List<Json> findings(Outcome outcome) throws IOException {
    StringWriter text = new StringWriter();
    JsonReport.write(new PrintWriter(text, true), outcome.report(), Map.of());
    return Json.parse(text.toString().getBytes(StandardCharsets.UTF_8))
        .list("findings", Json.class);
  }

  private void tell(Event event, ScrubRecord record, Outcome outcome) {
    Notifier notifier = new Notifier(config);
    if (!notifier.isConfigured()) {
      return;
    }
    StringWriter report = new StringWriter();
    OutcomeText.write(new PrintWriter(report, true), outcome);
    Message message = Message.of(event, record, report.toString());
    if (outbox == null) {
      notifier.send(message).forEach(log::error);
      return;
    }
    try {
      outbox.put(message);
    } catch (IOException e) {
      log.error("cannot queue a notification: " + FileErrors.cause(e));
    }
  }
}
