package pfsck.scrub.status;

import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import pfsck.scrub.config.Config;
import pfsck.scrub.config.VolumePattern;
import pfsck.scrub.history.History;
import pfsck.scrub.history.ProgressFile;
import pfsck.scrub.history.RecordFile;
import pfsck.scrub.history.ScrubRecord;
import pfsck.scrub.history.VolumeHistory;

/** The health of a host's volumes at one moment, from the history and the kernel's own record. */
public final class Health {
  final Instant now;
  final List<VolumeHealth> volumes = new ArrayList<>();

  /** What could not be read, so that the rest may be wrong. */
  final List<String> errors = new ArrayList<>();

  /** Unreadable records of no volume that is here. */
  final List<RecordFile> strays = new ArrayList<>();

  /** Worth knowing, but no trouble. */
  final List<String> notices = new ArrayList<>();

  /** Judges the subjects. The progress of their scrubs is read from {@code runDirectory}. */
  Health(
      List<KnownVolume> subjects,
      History.Contents history,
      Config config,
      Path runDirectory,
      Instant now) {
    this.now = now;
    Set<String> present = new HashSet<>();
    List<String> names = new ArrayList<>();
    for (KnownVolume subject : subjects) {
      present.add(subject.identity().placeKey());
      names.addAll(subject.names());
    }
    Set<Path> claimed = new HashSet<>();
    for (KnownVolume subject : subjects) {
      VolumeHistory past = history.pastOf(subject.identity(), present);
      past.entries().forEach(entry -> claimed.add(entry.file()));
      ProgressFile progress = ProgressFile.of(runDirectory, subject.identity());
      volumes.add(VolumeHealth.of(subject, past, progress, config.forVolume(subject.names()), now));
    }
    for (List<RecordFile> entries : history.byUuid().values()) {
      List<RecordFile> rest = new ArrayList<>(entries);
      rest.removeIf(entry -> claimed.contains(entry.file()));
      addUnclaimed(rest, present);
    }
    notices.addAll(config.notices(names));
  }

  private void addUnclaimed(List<RecordFile> entries, Set<String> present) {
    strays.addAll(new VolumeHistory(entries).unreadable());
    entries.removeIf(entry -> entry.record() == null);
    VolumeHistory past = new VolumeHistory(entries);
    ScrubRecord standing = past.standing();
    if (standing != null
        && standing.isDamage()
        && !present.contains(standing.identity().placeKey())) {
      KnownVolume gone =
          new KnownVolume(
              standing.identity(), KnownVolume.namesOf(standing.identity()), false, null);
      volumes.add(new VolumeHealth(gone, State.ABSENT, past, null, false, false, null));
    }
  }

  void addError(String line) {
    errors.add(line);
  }

  void addNotices(List<String> lines) {
    notices.addAll(lines);
  }

  /** Notes the scrubs' snapshots that exist although no scrub is running. */
  void addSnapshots(List<String> snapshots) {
    if (volumes.stream().allMatch(volume -> volume.running() == null)) {
      for (String snapshot : snapshots) {
        notices.add("the snapshot " + snapshot + " is left over, and slows writes; run pfsck reap");
      }
    }
  }

  /** Leaves only the named volumes. A name that fits none is an error, and never a silent OK. */
  void narrowTo(List<VolumePattern> targets) {
    for (VolumePattern target : targets) {
      if (volumes.stream().noneMatch(volume -> target.matches(volume.subject().names()))) {
        errors.add("no ext file system here is called " + target);
      }
    }
    volumes.removeIf(
        volume -> targets.stream().noneMatch(target -> target.matches(volume.subject().names())));
    strays.clear();
  }

  public Level level() {
    Level level = !errors.isEmpty() ? Level.UNKNOWN : strays.isEmpty() ? Level.OK : Level.WARNING;
    for (VolumeHealth volume : volumes) {
      level = level.orWorse(volume.level());
    }
    return level;
  }

  /** The trouble that is no volume's own. */
  List<String> complaints() {
    List<String> lines = new ArrayList<>(errors);
    strays.forEach(entry -> lines.add(entry.complaint()));
    return lines;
  }

  /** The notices, and those of each volume. */
  List<String> notes() {
    List<String> lines = new ArrayList<>();
    for (VolumeHealth volume : volumes) {
      volume.note().ifPresent(lines::add);
    }
    lines.addAll(notices);
    return lines;
  }

  int unreadableRecords() {
    int count = strays.size();
    for (VolumeHealth volume : volumes) {
      count += volume.past().unreadable().size();
    }
    return count;
  }

  /** Such as {@code 1 corrupt, 2 clean, 1 not covered}. */
  String tally() {
    List<String> parts = new ArrayList<>();
    for (State state : State.values()) {
      if (count(state) > 0) {
        parts.add(count(state) + " " + state.words());
      }
    }
    return parts.isEmpty() ? "no ext2, ext3 or ext4 file system" : String.join(", ", parts);
  }

  int count(State state) {
    int count = 0;
    for (VolumeHealth volume : volumes) {
      count += volume.state() == state ? 1 : 0;
    }
    return count;
  }
}
