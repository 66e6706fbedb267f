package pfsck.scrub.status;

import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import pfsck.scrub.config.VolumePattern;
import pfsck.scrub.history.History;
import pfsck.scrub.history.RecordFile;
import pfsck.scrub.history.ScrubRecord;

/**
 * The records of the volumes that the admin named, by what they are called now or were called then.
 *
 * @param unknown the names that fit no volume and no record
 */
record HistorySelection(List<RecordFile> entries, List<VolumePattern> unknown) {
  /** Everything, if there are no targets. */
  static HistorySelection of(History.Contents history, List<VolumePattern> targets)
      throws IOException {
    if (targets.isEmpty()) {
      return new HistorySelection(history.entries(), List.of());
    }
    List<KnownVolume> subjects = KnownVolume.ofThisHost(history);
    Set<RecordFile> chosen = new LinkedHashSet<>();
    List<VolumePattern> unknown = new ArrayList<>();
    for (VolumePattern target : targets) {
      boolean known = false;
      for (KnownVolume subject : subjects) {
        if (target.matches(subject.names())) {
          known = true;
          chosen.addAll(history.pastOf(subject.identity(), KnownVolume.presentKeys()).entries());
        }
      }
      for (List<RecordFile> entries : history.byUuid().values()) {
        List<RecordFile> named =
            entries.stream().filter(entry -> wasCalled(entry, target)).toList();
        if (!named.isEmpty()) {
          known = true;
          chosen.addAll(named);
          entries.stream().filter(entry -> entry.record() == null).forEach(chosen::add);
        }
      }
      if (!known) {
        unknown.add(target);
      }
    }
    return new HistorySelection(List.copyOf(chosen), unknown);
  }

  private static boolean wasCalled(RecordFile entry, VolumePattern target) {
    ScrubRecord record = entry.record();
    return record != null && target.matches(KnownVolume.namesOf(record.identity()));
  }
}
