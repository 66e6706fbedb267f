package pfsck.scrub.react;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.host.BlockDevice;
import pfsck.base.host.DurableFile;
import pfsck.base.host.FileErrors;
import pfsck.base.host.KernelErrors;
import pfsck.base.host.Uptime;
import pfsck.base.text.Durations;
import pfsck.scrub.config.Config;
import pfsck.scrub.config.Key;
import pfsck.scrub.config.VolumePattern;
import pfsck.scrub.history.ErrorMark;
import pfsck.scrub.history.History;
import pfsck.scrub.history.ProgressFile;
import pfsck.scrub.notify.Message;
import pfsck.scrub.notify.Notifier;
import pfsck.scrub.notify.Outbox;
import pfsck.scrub.react.Incidents.Incident;
import pfsck.scrub.status.KernelTrouble;
import pfsck.scrub.status.KnownVolume;
import pfsck.scrub.volume.KernelRecord;
import pfsck.scrub.volume.ScrubLog;
import pfsck.scrub.volume.Volume;
import pfsck.scrub.volume.Volumes;

/**
 * The whole job of {@code pfsck react}. A stop is reported at once. Other new errors open an
 * incident, whose message waits for a scrub; the scrubs run one at a time, and the reaction ends
 * when no incident is left. It needs nothing under /var. Use each instance once.
 */
public final class Reaction {
  private static final Duration LOOK_EVERY = Duration.ofSeconds(10);

  /** The admin hears of the errors by now, even if the scrub is still running. */
  private static final Duration PATIENCE = Duration.ofMinutes(30);

  /**
   * What the host has configured, and where it keeps things.
   *
   * @param outbox where the scrubs leave their notifications
   * @param scrub the command that scrubs the volume whose name is added to it
   */
  public record Host(
      Config config, History history, Path runDirectory, Outbox outbox, List<String> scrub) {}

  /** A mounted volume on which the kernel has met trouble. */
  private record Troubled(KnownVolume known, BlockDevice device, KernelTrouble kernel) {
    String name() {
      return device.name();
    }
  }

  private final Host host;
  private final List<VolumePattern> targets;
  private final ScrubLog log;
  private final Incidents incidents;
  private final Notifier notifier;
  private @Nullable ScrubProcess scrub;
  private boolean allSent = true;

  /** Reacts for the named volumes, or for all if none is named. */
  public Reaction(Host host, List<VolumePattern> targets, ScrubLog log) {
    this.host = host;
    this.targets = targets;
    this.log = log;
    this.incidents = new Incidents(host.runDirectory);
    this.notifier = new Notifier(host.config);
  }

  /** Returns false if a notification failed. Does nothing while another reaction is running. */
  public boolean run() throws IOException {
    try (FileChannel lock = openLock()) {
      if (lock.tryLock() != null) {
        while (step()) {
          if (scrub != null) {
            scrub.endsWithin(LOOK_EVERY);
          } else {
            new Cancellation().await(LOOK_EVERY.toNanos());
          }
        }
        settleHistory();
      }
    }
    return allSent;
  }

  private FileChannel openLock() throws IOException {
    try {
      DurableFile.makeDirectory(incidents.folder);
      // A scrub's output names files.
      Files.setPosixFilePermissions(incidents.folder, PosixFilePermissions.fromString("rwx------"));
      return FileChannel.open(
          incidents.folder.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    } catch (IOException e) {
      throw new IOException(
          "cannot write to " + incidents.folder + ": " + FileErrors.cause(e) + "; react needs root",
          e);
    }
  }

  /** Does all that is due now, and says whether there is more to wait for. */
  private boolean step() throws IOException {
    List<Troubled> volumes = troubled();
    ScrubProcess last = scrub;
    if (last != null && last.endsWithin(Duration.ZERO)) {
      scrub = null;
      conclude(last, volumes);
    }
    List<String> orphans =
        targets.isEmpty() ? new ArrayList<>(incidents.devices()) : new ArrayList<>();
    // Stops come first: they cannot wait for another volume's search for a path.
    for (Troubled volume : volumes) {
      orphans.remove(volume.name());
      if (volume.kernel.stopped()) {
        reportStop(volume);
      }
    }
    boolean waiting = false;
    for (Troubled volume : volumes) {
      if (!volume.kernel.stopped()) {
        answerErrors(volume);
        waiting |= pursue(volume);
      }
    }
    for (String device : orphans) {
      giveUp(device, "It was unmounted before a scrub could give a verdict.");
    }
    return waiting || scrub != null;
  }

  private List<Troubled> troubled() throws IOException {
    List<Troubled> found = new ArrayList<>();
    for (Volume volume : Volumes.mounted()) {
      KnownVolume known = KnownVolume.of(volume);
      boolean wanted =
          targets.isEmpty() || targets.stream().anyMatch(it -> it.matches(known.names()));
      KernelTrouble kernel =
          wanted && settings(known).reactsToErrors() ? KernelTrouble.of(volume) : null;
      if (kernel != null && (kernel.stopped() || kernel.errors().count() > 0)) {
        found.add(new Troubled(known, Objects.requireNonNull(volume.device()), kernel));
      }
    }
    return found;
  }

  /** Its journal has aborted, so no scrub could get a view of it. */
  private void reportStop(Troubled volume) throws IOException {
    Episode episode = episode(volume);
    String mount = KernelRecord.journalThread(volume.device);
    if (!episode.stoppedMount().equals(mount)) {
      incidents.claim(volume.name());
      tell(
          notice(volume, 0)
              .plus("pfsck has not scrubbed it, since a stopped file system cannot be scrubbed.")
              .plus(KernelTrouble.REMEDY + "\n  " + String.join("\n  ", volume.kernel.commands())));
      save(volume, episode.withStop(mount));
    }
  }

  private void answerErrors(Troubled volume) throws IOException {
    Episode episode = episode(volume);
    ErrorMark mark = ErrorMark.of(volume.kernel.errors());
    if (mark.equals(episode.answered()) || isInHand(volume)) {
      return;
    }
    long fresh = errorsWithoutVerdict(volume);
    if (fresh == 0) {
      return;
    }
    Duration now = Uptime.now();
    if (now.compareTo(episode.notBefore()) < 0) {
      // The script that watches the kernel starts us again at this uptime.
      byte[] due = (episode.notBefore().toSeconds() + 1 + "\n").getBytes(StandardCharsets.UTF_8);
      DurableFile.write(file(volume.name(), ".due"), due, DurableFile.PRIVATE);
      return;
    }
    Message notice = notice(volume, fresh);
    if (settings(volume.known).is(Key.EXCLUDE)) {
      tell(notice.plus("The configuration excludes this volume, so pfsck has not scrubbed it."));
    } else {
      log.warning(notice.news() + "; scrubbing it");
      incidents.open(volume.name(), new Incident(notice, mark.count(), now));
    }
    save(volume, episode.answering(mark, now).withStop(""));
  }

  private boolean isInHand(Troubled volume) throws IOException {
    return (scrub != null && scrub.device.equals(volume.name()))
        || incidents.of(volume.name()) != null;
  }

  /** Starts the scrub that an incident waits for, once it may. Says whether one still waits. */
  private boolean pursue(Troubled volume) throws IOException {
    Incident incident = incidents.of(volume.name());
    if (incident == null) {
      return false;
    }
    if (Uptime.now().minus(incident.opened()).compareTo(PATIENCE) > 0) {
      giveUp(
          volume.name(),
          "No scrub has given a verdict within "
              + Durations.format(PATIENCE)
              + ". If one finds damage, you will get another message. See pfsck status.");
      return false;
    }
    ProgressFile other = ProgressFile.of(host.runDirectory, volume.known.identity());
    if (scrub == null && (other == null || !other.alive())) {
      String name = volume.known.identity().volume();
      try {
        scrub = new ScrubProcess(host.scrub, name, volume.name(), file(volume.name(), ".output"));
      } catch (IOException e) {
        giveUp(volume.name(), "pfsck could not start a scrub: " + e.getMessage());
        return false;
      }
    }
    return true;
  }

  private void conclude(ScrubProcess ended, List<Troubled> volumes) throws IOException {
    String output = ended.takeOutput();
    host.outbox.deliver(notifier::send).forEach(this::failed);
    giveUp(ended.device, "The scrub ended without a verdict.\n" + output);
    for (Troubled volume : volumes) {
      if (volume.name().equals(ended.device)) {
        save(volume, episode(volume).pausedFrom(Uptime.now()));
      }
    }
  }

  /** Sends an incident's message without a verdict, unless a scrub has taken it. */
  private void giveUp(String device, String why) throws IOException {
    Message message = incidents.claim(device);
    if (message != null) {
      tell(message.plus(why));
    }
  }

  private void tell(Message message) {
    log.warning(message.news());
    notifier.send(message).forEach(this::failed);
  }

  private void failed(String why) {
    allSent = false;
    log.error(why);
  }

  /** With a history that cannot be read, every error counts. */
  private long errorsWithoutVerdict(Troubled volume) {
    KernelErrors errors = volume.kernel.errors();
    try {
      return host.history
          .pastOf(volume.known.identity(), KnownVolume.presentKeys())
          .errorsWithoutVerdict(errors);
    } catch (IOException e) {
      return errors.count();
    }
  }

  /** A repair at boot leaves its record in memory, where the next reboot would lose it. */
  private void settleHistory() {
    try {
      host.history.settle();
    } catch (IOException e) {
      log.info("some records stay in " + host.runDirectory + ": " + FileErrors.cause(e));
    }
  }

  private Message notice(Troubled volume, long fresh) {
    return ErrorNotice.of(volume.known.identity(), volume.device, volume.kernel, fresh, log);
  }

  private Config settings(KnownVolume volume) {
    return host.config.forVolume(volume.names());
  }

  private Episode episode(Troubled volume) {
    KernelErrors.Entry first = volume.kernel.errors().first();
    String key = volume.known.identity().uuid() + " " + (first == null ? "" : first.time());
    return Episode.read(file(volume.name(), ".episode"), key);
  }

  private void save(Troubled volume, Episode episode) throws IOException {
    episode.write(file(volume.name(), ".episode"));
  }

  private Path file(String device, String ending) {
    return incidents.folder.resolve(device + ending);
  }
}
