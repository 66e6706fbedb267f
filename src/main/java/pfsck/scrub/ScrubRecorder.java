package pfsck.scrub;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Objects;
import java.util.function.DoubleSupplier;
import org.jspecify.annotations.Nullable;
import pfsck.base.host.BlockDevice;
import pfsck.base.host.FileErrors;
import pfsck.base.host.KernelErrors;
import pfsck.check.report.TextReport;
import pfsck.check.report.Verdict;
import pfsck.scrub.config.Config;
import pfsck.scrub.history.ErrorMark;
import pfsck.scrub.history.History;
import pfsck.scrub.history.Origin;
import pfsck.scrub.history.ScrubRecord;
import pfsck.scrub.history.VolumeHistory;
import pfsck.scrub.notify.Event;
import pfsck.scrub.notify.Message;
import pfsck.scrub.notify.Notifier;
import pfsck.scrub.notify.Outbox;
import pfsck.scrub.react.Incidents;
import pfsck.scrub.run.Outcome;
import pfsck.scrub.run.Outcome.Kind;
import pfsck.scrub.run.ScrubListener;
import pfsck.scrub.status.KernelTrouble;
import pfsck.scrub.status.KnownVolume;
import pfsck.scrub.volume.ScrubLog;
import pfsck.scrub.volume.Volume;

/** Records each scrub and tells the admin what is news. No failure of its own changes a verdict. */
final class ScrubRecorder implements ScrubListener {
  private final History history;
  private final Config config;
  private final @Nullable Outbox outbox;
  private final Incidents incidents;
  private final ScrubLog log;

  /** The kernel's errors when the running scrub began. Its verdict accounts for no later ones. */
  private @Nullable ErrorMark atStart;

  ScrubRecorder(HostScrub.Host host, ScrubLog log) {
    this.history = host.history();
    this.config = host.config();
    this.outbox = host.outbox();
    this.incidents = new Incidents(host.runDirectory());
    this.log = log;
  }

  @Override
  public void started(Volume volume, DoubleSupplier progress) {
    atStart = errorsOf(volume);
  }

  /** An unmounted volume has no record in /sys. */
  private static @Nullable ErrorMark errorsOf(Volume volume) {
    KernelErrors errors = volume.device() == null ? null : KernelErrors.of(volume.device());
    return errors == null ? null : ErrorMark.of(errors);
  }

  @Override
  public void finished(Outcome outcome) {
    ErrorMark mark = atStart != null ? atStart : errorsOf(outcome.volume());
    atStart = null;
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
            .by(Origin.scrub(outcome.method(), mark));
    try {
      int keep = config.forVolume(subject.names()).keepScrubs();
      history.append(record, History.findings(outcome.report()), keep, log::warning);
    } catch (IOException e) {
      log.error(e.getMessage() + "; pfsck status will not know of it");
    }
    Event event = Event.of(record, past, config.notifyAfterInconclusive());
    Message errors = began ? null : claimErrors(outcome.volume(), mark);
    if (errors != null) {
      Message both =
          errors.followedBy(
              message(Objects.requireNonNullElse(event, Event.KERNEL_ERRORS), record, outcome));
      tell(record.verdict() == Verdict.CLEAN ? both.plus(KernelTrouble.HARDWARE) : both);
    } else if (event != null && new Notifier(config).isConfigured() && (outbox != null || !began)) {
      // Not after a signal: then the admin knows, and wants the command to end.
      tell(message(event, record, outcome));
    }
  }

  /** The message about the kernel's errors that has been waiting for this verdict, if any. */
  private @Nullable Message claimErrors(Volume volume, @Nullable ErrorMark mark) {
    BlockDevice device = volume.device();
    try {
      return device == null || mark == null ? null : incidents.claim(device.name(), mark);
    } catch (IOException e) {
      log.warning("cannot take the message about the kernel's errors: " + FileErrors.cause(e));
      return null;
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

  private static Message message(Event event, ScrubRecord record, Outcome outcome) {
    StringWriter report = new StringWriter();
    OutcomeText.write(new PrintWriter(report, true), outcome);
    return Message.of(event, record, report.toString());
  }

  private void tell(Message message) {
    if (outbox == null) {
      new Notifier(config).send(message).forEach(log::error);
      return;
    }
    try {
      outbox.put(message);
    } catch (IOException e) {
      log.error("cannot queue a notification: " + FileErrors.cause(e));
    }
  }
}
