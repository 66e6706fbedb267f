package pfsck.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import pfsck.config.Config;
import pfsck.history.History;
import pfsck.history.Past;
import pfsck.history.ScrubRecord;
import pfsck.host.FileErrors;
import pfsck.json.Json;
import pfsck.notify.Event;
import pfsck.notify.Message;
import pfsck.notify.Notifier;
import pfsck.report.JsonReport;
import pfsck.report.TextReport;
import pfsck.scrub.Log;
import pfsck.scrub.Outcome;
import pfsck.scrub.Outcome.Kind;
import pfsck.scrub.ScrubListener;
import pfsck.status.Subject;

/** Records each scrub and tells the admin what is news. No failure of its own changes a verdict. */
final class ScrubRecorder implements ScrubListener {
  private final History history;
  private final Config config;
  private final boolean queueMessages;
  private final Log log;

  ScrubRecorder(History history, Config config, boolean queueMessages, Log log) {
    this.history = history;
    this.config = config;
    this.queueMessages = queueMessages;
    this.log = log;
  }

  @Override
  public void finished(Outcome outcome) {
    // A scrub that was cancelled before it took a snapshot has left no trace on the volume.
    boolean began = outcome.kind() == Kind.CANCELLED && outcome.snapshot() != null;
    if (outcome.kind() != Kind.SCRUBBED && !began) {
      return;
    }
    Subject subject = Subject.of(outcome.volume());
    Past past = pastOf(subject);
    ScrubRecord record =
        ScrubRecord.of(
            subject.identity(),
            outcome.started(),
            outcome.elapsed(),
            outcome.report(),
            TextReport.nextStep(outcome.report()),
            outcome.notes(),
            past);
    try {
      int keep = config.forVolume(subject.names()).keepScrubs();
      history.append(record, findings(outcome), keep, log::warning);
    } catch (IOException e) {
      log.error(e.getMessage() + "; pfsck status will not know of it");
    }
    Event event = Event.of(record, past, config.notifyAfterInconclusive());
    // After a signal the admin knows, and wants the command to end.
    if (event != null && (queueMessages || !began)) {
      tell(event, record, outcome);
    }
  }

  private Past pastOf(Subject subject) {
    try {
      return history.pastOf(subject.identity(), Subject.presentKeys());
    } catch (IOException e) {
      log.warning(String.valueOf(e.getMessage()));
      return Past.NONE;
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
    ScrubPrinter.describe(new PrintWriter(report, true), outcome);
    Message message = Message.of(event, record, report.toString());
    if (!queueMessages) {
      notifier.send(message).forEach(log::error);
      return;
    }
    try {
      NotifyCommand.OUTBOX.put(message);
    } catch (IOException e) {
      log.error("cannot queue a notification: " + FileErrors.cause(e));
    }
  }
}
