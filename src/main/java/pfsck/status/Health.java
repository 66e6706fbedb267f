package pfsck.status;

import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import pfsck.config.Config;
import pfsck.config.VolumePattern;
import pfsck.history.Entry;
import pfsck.history.History;
import pfsck.history.Past;
import pfsck.history.Progress;
import pfsck.history.ScrubRecord;

/** The health of a host's volumes at one moment, from recorded results alone. */
public final class Health {
  final Instant now;
  final List<VolumeHealth> volumes = new ArrayList<>();

  /** What could not be read, so that the rest may be wrong. */
  final List<String> errors = new ArrayList<>();

  /** Unreadable records of no volume that is here. */
  final List<Entry> strays = new ArrayList<>();

  /** Worth knowing, but no trouble. */
  final List<String> notices = new ArrayList<>();

  /** Judges the subjects. The progress of their scrubs is read from {@code runDirectory}. */
  public Health(
      List<Subject> subjects,
      History.Contents history,
      Config config,
      Path runDirectory,
      Instant now) {
    this.now = now;
    Set<String> present = new HashSet<>();
    List<String> names = new ArrayList<>();
    for (Subject subject : subjects) {
      present.add(subject.identity().volumeKey());
      names.addAll(subject.names());
    }
    Set<Path> claimed = new HashSet<>();
    for (Subject subject : subjects) {
      Past past = history.pastOf(subject.identity(), present);
      past.entries().forEach(entry -> claimed.add(entry.file()));
      Progress progress = Progress.of(runDirectory, subject.identity());
      volumes.add(VolumeHealth.of(subject, past, progress, config.forVolume(subject.names()), now));
    }
    for (List<Entry> entries : history.byUuid().values()) {
      List<Entry> rest = new ArrayList<>(entries);
      rest.removeIf(entry -> claimed.contains(entry.file()));
      addUnclaimed(rest, present);
    }
    notices.addAll(config.notices(names));
  }

  private void addUnclaimed(List<Entry> entries, Set<String> present) {
    strays.addAll(new Past(entries).unreadable());
    entries.removeIf(entry -> entry.record() == null);
    Past past = new Past(entries);
    ScrubRecord standing = past.standing();
    if (standing != null
        && standing.isDamage()
        && !present.contains(standing.identity().volumeKey())) {
      Subject gone =
          new Subject(standing.identity(), Subject.namesOf(standing.identity()), false, null);
      volumes.add(new VolumeHealth(gone, State.ABSENT, past, null, false));
    }
  }

  public void addError(String line) {
    errors.add(line);
  }

  public void addNotices(List<String> lines) {
    notices.addAll(lines);
  }

  /** Notes the scrubs' snapshots that exist although no scrub is running. */
  public void addSnapshots(List<String> snapshots) {
    if (volumes.stream().allMatch(volume -> volume.running() == null)) {
      for (String snapshot : snapshots) {
        notices.add("the snapshot " + snapshot + " is left over, and slows writes; run pfsck reap");
      }
    }
  }

  /** Leaves only the named volumes. A name that fits none is an error, and never a silent OK. */
  public void narrowTo(List<VolumePattern> targets) {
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
